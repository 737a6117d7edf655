import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { notesOf, originOf } from '../../../src-core/image/provenance.ts';
import { reconstruct } from '../../core/pipeline/harness.ts';
import { open, scratchFolders, serFile } from './support.ts';

const newFolder = scratchFolders();

function recording(count, size, valueAt) {
  const frames = Array.from({ length: count }, (_, time) =>
    Uint8Array.from({ length: size.width * size.height }, (_, at) =>
      valueAt(at % size.width, Math.floor(at / size.width), time),
    ),
  );
  const path = join(newFolder(), 'capture.ser');
  writeFileSync(path, serFile(frames, size));
  return path;
}

test('a frame that is the sharpest in one part is kept before those that are sharper as a whole', async () => {
  const softnessAt = (x, time) => {
    if (time === 60 || time === 80) return x < 48 === (time === 60) ? 0.05 : 3;
    return time % 10 === 5 ? 0.4 : 0.8;
  };
  const path = recording(101, { width: 192, height: 48 }, (x, y, time) => {
    const softness = softnessAt(time === 80 ? x - 96 : x, time);
    return 128 + (60 * Math.tanh((Math.sin(x / 3) * Math.sin(y / 4)) / softness)) / Math.tanh(1 / softness);
  });
  const times = (await open(path, { keep: 6 })).frames.map(({ number }) => number - 1);
  expect(times).toEqual(expect.arrayContaining([60, 80]));
  expect(times.filter((time) => time % 10 === 5)).toHaveLength(4);
});

const size = { width: 200, height: 140 };
const centreAt = (time) => [50 + time, 50 + 0.4 * time];
const planet = (x, y, time) => {
  const [u, v] = [x - centreAt(time)[0], y - centreAt(time)[1]];
  const isMoon = Math.hypot(u - 24, v) < 2;
  return (
    8 + ((x * 7 + y * 3 + time) % 3) + (time !== 7 && (Math.hypot(u, v) < 14 || isMoon) ? 170 + 30 * Math.sin(v) : 0)
  );
};

test('a drifting disc is followed, with its moon, and calibrated where it lay on the sensor', async () => {
  const path = recording(102, size, planet);
  const bias = recording(1, size, (x) => x % 7);
  const stack = await open(path, { bias });
  expect(notesOf(stack)).toContainEqual(expect.stringContaining('--roi 0,0,200,140'));
  expect(stack.leftOut).toContainEqual(expect.objectContaining({ number: 8, reason: 'The disc is not in it.' }));
  for (const { number, width, height, samples } of stack.frames) {
    const [[left, top], [x, y]] = [originOf(stack, number).corner, centreAt(number - 1)];
    expect(width * height).toBeLessThan(0.5 * 200 * 140);
    expect(Math.min(x - 14 - left, left + width - x - 26, y - 14 - top, top + height - y - 14)).toBeGreaterThan(15);
    const wanted = (at) =>
      Math.floor(planet(left + (at % width), top + Math.floor(at / width), number - 1)) - ((left + (at % width)) % 7);
    expect(samples.every((value, at) => value === wanted(at))).toBe(true);
  }
  expect((await open(path, { roi: '0,0,200,140', keep: 3 })).frames[0]).toMatchObject(size);
});

test("the report says which part of the frame a disc's result covers", async () => {
  const stack = await open(recording(102, size, planet), { keep: 4 });
  const { report } = await reconstruct(stack, { preset: 'fast', psf: 'gaussian:0.3' });
  const { x, y, width, height } = report.region;
  expect([report.width, report.height]).toEqual([2 * width, 2 * height]);
  const [u, v] = centreAt(stack.frames.find(({ name }) => name === report.reference).number - 1);
  expect(Math.min(u - x, v - y, x + width - u, y + height - v)).toBeGreaterThan(14);
});

test('of a planet the sharpest quarter is kept, even if it fills the frame, and of any other scene a hundred frames', async () => {
  const small = { width: 64, height: 64 };
  const disc = (sky) => (x, y, time) => (Math.hypot(x - 32, y - 32) < 14 ? 200 + ((x * time) % 9) : sky);
  expect((await open(recording(440, small, disc(5)))).frames).toHaveLength(110);
  expect((await open(recording(440, small, disc(120)))).frames).toHaveLength(100);
});

test('scattered stars, and a disc on a bright sky, are left whole', async () => {
  const small = { width: 160, height: 120 };
  const stars = (x, y) => (x % 50 < 4 && y % 40 < 4 ? 200 : 5);
  for (const scene of [stars, (x, y) => (Math.hypot(x - 80, y - 60) < 12 ? 220 : 120)])
    expect((await open(recording(101, small, scene), { keep: 2 })).frames[0]).toMatchObject(small);
});
