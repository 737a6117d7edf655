import { describe, expect, test } from 'vitest';
import { smoothPicture } from '../../../src-core/image/grey-filters.ts';
import { IDENTITY } from '../../../src-core/image/homography.ts';
import { lookUp } from '../../../src-core/image/tone-table.ts';
import { looksBracketed } from '../../../src-core/register/bracket/histograms.ts';
import { measureBracket } from '../../../src-core/register/bracket/measure-bracket.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { expectHonest, jobOf, leaves, mapFrames, reconstruct, rms, simulate } from './harness.ts';

/** From 8 to about 600, where white is 255. */
function brightScene(channels) {
  const scene = leaves(120, 104, channels);
  return { ...scene, data: scene.data.map((value) => 8 + 600 * (Math.max(0, value - 40) / 170) ** 2) };
}

/** `expose(light, frame)` is a frame's value before its noise, rounding and clipping. */
function shoot(stack, expose) {
  const random = createRandom(3);
  return mapFrames(stack, ({ samples }, index) => ({
    bits: 8,
    samples: Uint8Array.from(samples, (light) =>
      Math.max(0, Math.min(255, Math.round(expose(light, index) + random.normal()))),
    ),
  }));
}

const clean = (options, channels) => simulate({ noiseStd: 0, bits: 32, ...options }, brightScene(channels));

test.each([
  ['the middle exposure', [1, 0.3, 3]],
  ['the longest', [1, 0.3, 0.1]],
  ['the shortest', [1, 3, 9]],
])('a bracket whose reference is %s keeps its highlights', async (_, steps) => {
  const { stack, truth } = clean({ frames: 6 });
  const level = 0.3 / Math.min(...steps);
  const bracket = shoot(stack, (light, index) => level * steps[index % 3] * light);
  const result = await reconstruct(bracket);
  const { frames, tone, localMotion } = result.report;
  for (const [index, { gain }] of frames.entries()) expect(gain / steps[index % 3]).toBeCloseTo(1, 1);
  expect([tone, localMotion]).toEqual([{ white: 255, curve: 'frames', primaries: 'frames' }, false]);
  const wanted = { ...truth, data: truth.data.map((light) => level * light) };
  const errors = [...wanted.data].flatMap((value, at) =>
    truth.data[at] > 300 ? result.mean.data[at] / value - 1 : [],
  );
  expect(errors.length).toBeGreaterThan(1000);
  expect(rms(errors)).toBeLessThan(0.08);
  expectHonest(result, wanted);
});

test('three exposures of a fine texture show their blur', async () => {
  const random = createRandom(5);
  const ground = smoothPicture(leaves(120, 104), 3);
  const grain = smoothPicture({ ...ground, data: ground.data.map(() => random.normal()) }, 0.7);
  const data = ground.data.map((value, at) => 8 + 420 * ((value + 45 * grain.data[at]) / 230) ** 2);
  const { stack } = simulate({ frames: 3, blurSigma: 0.4, noiseStd: 0, bits: 32 }, { ...ground, data });
  const bracket = shoot(stack, (light, index) => [1, 0.25, 4][index] * light);
  const { report } = await reconstruct(bracket, { samples: 1 });
  expect(report.blurSigma).toBeCloseTo(0.4, 1);
});

test('a colour that the longer exposures clip keeps its hue', async () => {
  const { stack, truth } = clean({ frames: 3 }, 3);
  const yellow = [1, 0.8, 0.3];
  const tinted = mapFrames(stack, ({ samples }) => ({ samples: samples.map((light, at) => light * yellow[at % 3]) }));
  const { mean } = await reconstruct(
    shoot(tinted, (light, index) => [1, 0.3, 3][index] * light),
    { preset: 'fast' },
  );
  const bright = [...truth.data.keys()].filter((at) => at % 3 === 0 && truth.data[at] > 350);
  const total = ({ data }, colour) => bright.reduce((sum, at) => sum + data[at + colour], 0);
  const [red, ...others] = yellow.map((share, colour) => total(mean, colour) / total(truth, colour) / share);
  expect(red).toBeGreaterThan(0.9);
  for (const other of others) expect(other / red).toBeCloseTo(1, 1);
});

describe('exposures', () => {
  const [still] = clean({ frames: 1 }).stack.frames;
  const copies = (count) => ({ frames: new Array(count).fill(still) });

  test("agree through a camera's curve, which no gain and offset could undo", () => {
    const camera = (light) => {
      const value = Math.min(1, light / 700) ** 0.45;
      return 255 * value * value * (3 - 2 * value);
    };
    const { frames } = shoot(copies(3), (light, index) => camera([1, 0.25, 4][index] * light));
    const { responses } = measureBracket(frames, [IDENTITY, IDENTITY, IDENTITY], 0);
    for (const [index, factor, lights] of [
      [1, 0.25, [30, 60, 120, 250]],
      [2, 4, [15, 30, 50, 70]],
    ]) {
      const { gain, offset, straightening } = responses[index];
      for (const light of lights) {
        const seen = (lookUp(straightening, camera(factor * light)) - offset) / gain;
        expect(Math.abs(seen - camera(light))).toBeLessThan(1.5);
      }
    }
  });

  test('come from EXIF where the frames share no unclipped place', () => {
    const { frames } = shoot(copies(2), (light, index) => [0.4, 40][index] * light);
    expect(measureBracket(frames, [IDENTITY, IDENTITY], 0)).toBeNull();
    const stated = frames.map((frame, index) => ({ ...frame, exposure: [1, 100][index] }));
    expect(measureBracket(stated, [IDENTITY, IDENTITY], 0).responses[1].gain).toBeCloseTo(100 ** (1 / 2.2), 3);
  });

  test('that clip nothing are a bracket only if EXIF says so', () => {
    const { frames } = shoot(copies(2), (light, index) => [0.3, 0.15][index] * light);
    expect(looksBracketed(frames)).toBe(false);
    expect(looksBracketed(frames.map((frame, index) => ({ ...frame, exposure: [4, 1][index] })))).toBe(true);
  });
});

test.each([
  ['flicker', (light, index) => (0.6 + 0.04 * (index % 3)) * light],
  ['haze', (light, index) => (index === 1 ? 100 + 0.4 * light : 0.4 * light)],
])('clipped frames with %s are no bracket', async (_, expose) => {
  const { alignment } = await jobOf(shoot(clean({ frames: 4 }).stack, expose));
  expect([alignment.isBracket, alignment.frames.every(({ used }) => used)]).toEqual([undefined, true]);
});
