import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { openClip } from '../../../src-main/formats/sequence/clip.ts';
import { partToKeep } from '../../../src-main/formats/stack/black-bars.ts';
import { open, scratchFolders, serFile } from './support.ts';

const folder = scratchFolders()();
const [width, height] = [64, 48];
const random = createRandom(1);

/** A scene of waves, no finer than `frequency` radians a pixel. */
function sceneOf(frequency) {
  const waves = Array.from({ length: 16 }, () => [
    frequency * random.normal(),
    frequency * random.normal(),
    9 * random.normal(),
  ]);
  const levels = Array.from({ length: 128 * 128 }, (_, at) =>
    waves.reduce(
      (sum, [across, down, phase]) => sum + 8 * Math.sin(across * (at % 128) + down * (at >> 7) + phase),
      128,
    ),
  );
  return (x, y) => levels[(y + 32) * 128 + x + 32];
}

const [soft, sharp] = [sceneOf(0.2), sceneOf(0.4)];
const frameOf = (levelAt) =>
  Uint8Array.from({ length: width * height }, (_, at) => levelAt(at % width, Math.floor(at / width)));

function shaken(scene, count) {
  return Array.from({ length: count }, (_, time) =>
    frameOf((x, y) => scene(x + ((5 * time) % 11), y + ((3 * time) % 7)) + 2 * random.normal()),
  );
}

function recording(name, frames) {
  writeFileSync(join(folder, name), serFile(frames, { width, height }));
  return join(folder, name);
}

describe('a long video', () => {
  const kept = async (path, settings) => {
    const { frames, leftOut, warnings } = await open(path, { keep: 20, ...settings });
    const others = leftOut.filter(({ reason }) => /another scene/.test(reason)).length;
    return { numbers: frames.map(({ number }) => number), others, isTold: /more than one scene/.test(warnings.join()) };
  };
  const cut = recording('cut.ser', [...shaken(soft, 15), ...shaken(sharp, 80), ...shaken(soft, 15)]);

  test('keeps frames of its first scene, also where that returns, however sharp the other', async () => {
    const { numbers, others, isTold } = await kept(cut);
    expect([numbers.filter((number) => number <= 15 || number > 95).length, others, isTold]).toEqual([20, 80, true]);
  });

  test("keeps frames of the reference's scene", async () => {
    const { numbers, others } = await kept(cut, { reference: 50 });
    expect([numbers.filter((number) => number > 15 && number <= 95).length, others]).toEqual([20, 30]);
    expect(numbers).toContain(50);
  });

  test('may start with black', async () => {
    const black = new Array(40).fill(frameOf(() => 0));
    const { numbers } = await kept(recording('late.ser', [...black, ...shaken(soft, 70)]));
    expect(numbers.filter((number) => number > 40)).toHaveLength(20);
  });

  test('is not cut by noise', async () => {
    const faint = (x, y) => 100 + soft(x, y) / 8 + 12 * random.normal();
    expect((await kept(recording('faint.ser', shaken(faint, 110)))).others).toBe(0);
  });
});

describe('black bars', () => {
  const within = ({ x, y, width: across, height: down }, frame) =>
    frame.map((level, at) => {
      const [column, row] = [(at % width) - x, Math.floor(at / width) - y];
      return column >= 0 && column < across && row >= 0 && row < down ? level : 0;
    });
  const found = (frames) => partToKeep(frames.map((samples) => ({ width, height, channels: 1, bits: 8, samples })));

  test.each([
    { x: 0, y: 6, width: 64, height: 36 },
    { x: 19, y: 0, width: 27, height: 48 },
    { x: 8, y: 6, width: 48, height: 36 },
    { x: 0, y: 0, width: 64, height: 40 },
  ])('are found around %j', (picture) => {
    expect(found(shaken(sharp, 3).map((frame) => within(picture, frame)))).toEqual(picture);
  });

  test.each([
    ['a planet', (x, y) => (Math.hypot(x - 31.5, y - 23.5) < 20 ? 200 : 0)],
    ['a card that is off centre', (x, y) => (x > 4 && x < 40 && y > 4 && y < 30 ? 200 : 0)],
    ['a night sky over a bright field', (_, y) => (y < 20 ? Math.abs(10 + 4 * random.normal()) : 200)],
    ['a dusk', (_, y) => Math.max(0, 4 * (y - 10))],
  ])('are not found in %s', (_, levelAt) => {
    expect(found([frameOf(levelAt), frameOf(levelAt)])).toBeUndefined();
  });

  test("are cut from a stack and missing in a sequence, and a region stays in whole frames' pixels", async () => {
    const picture = { x: 0, y: 6, width: 64, height: 36 };
    const frames = shaken(sharp, 3).map((frame) => within(picture, frame));
    const path = recording('bars.ser', frames);
    const stack = await open(path);
    expect([stack.origin, stack.warnings]).toEqual([[0, 6], [expect.stringContaining('0,6,64,36')]]);
    expect(stack.frames[1].samples).toEqual(frames[1].slice(6 * width, 42 * width));
    expect((await open(path, { roi: '0,2,20,20' })).origin).toEqual([0, 2]);
    expect((await open(path, { roi: '0,0,64,48' })).frames[0].height).toBe(48);
    const clip = await openClip({ paths: [path] }, resolveSettings(), { margin: 0 });
    const { flags } = (await clip.read(clip.entries).next()).value;
    expect([clip.picture, flags]).toEqual([picture, frames[0].map((level) => Number(level === 0))]);
  });
});
