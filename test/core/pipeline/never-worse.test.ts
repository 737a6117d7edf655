import { beforeAll, describe, expect, test } from 'vitest';
import { translation } from '../../../src-core/image/homography.ts';
import { cropPicture, enlargeBicubic } from '../../../src-core/image/resample.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { coverage, psnr } from '../../../src-core/simulation/measures.ts';
import { sampleScene } from '../../../src-core/simulation/optics.ts';
import { mapPixels } from '../model/plain.ts';
import { errorIn, gainOverBicubic, leaves, mapValues, reconstruct, simulate } from './harness.ts';

const GIVEN = { psf: 'gaussian:0.35' };
const SHAPE = { width: 136, height: 112 };

/** A clip whose scene is `sceneAt(time)`. The camera is still, and the truth is the scene at time 0. */
function film(times, sceneAt, options = {}) {
  const shots = times.map((time, index) =>
    simulate({ frames: 1, noiseStd: 1, seed: index + 1, ...options }, sceneAt(time)),
  );
  const frames = shots.map(({ stack }, index) => ({
    ...stack.frames[0],
    name: `at ${times[index]}`,
    number: index + 1,
  }));
  return { ...shots[times.indexOf(0)], stack: { ...shots[0].stack, frames } };
}

const around = (count) => Array.from({ length: count }, (_, index) => index - (count >> 1));

/** A round thing of this radius that crosses a still scene, and turns and swells as it goes. */
function crossing(radius, channels = 1) {
  const [ground, thing] = [1, 5].map((seed) => leaves(SHAPE.width, SHAPE.height, channels, seed));
  return (time) => {
    const [x, y, turn] = [68 + 3.3 * time, 56 - 1.3 * time, 0.012 * time];
    const toThing = [1 + turn, -turn, 68 - (1 + turn) * x + turn * y, turn, 1, 56 - turn * x - y, 0, 0, 1];
    const seen = sampleScene(thing, toThing, SHAPE.width, SHAPE.height, 'mirror');
    const data = ground.data.map((value, at) => {
      const pixel = Math.floor(at / channels);
      const depth = radius - Math.hypot((pixel % SHAPE.width) - x, Math.floor(pixel / SHAPE.width) - y);
      return value + Math.min(1, Math.max(0, 0.5 + depth)) * (seen[at] - value);
    });
    return { ...ground, data };
  };
}

const fromMiddle = ({ stack }) => reconstruct(stack, { ...GIVEN, reference: (stack.frames.length + 1) / 2 });

describe('a layer crosses a still scene', () => {
  const clips = [1, 3, 7, 15].map((count) => film(around(count), crossing(22), { bits: 8 }));
  const results = [];
  beforeAll(async () => {
    for (const clip of clips) results.push(await fromMiddle(clip));
  });
  const [{ truth }] = clips;

  test('more frames never hurt', () => {
    const scores = results.map(({ mean }) => psnr(mean, truth));
    for (const [index, score] of scores.slice(1).entries()) expect(score).toBeGreaterThan(scores[index] - 0.1);
    expect(scores[3]).toBeGreaterThan(scores[0] + 0.5);
  });

  test('no part of the result is worse than from one frame, and the layer itself is better', () => {
    const [alone, ...others] = results.map(({ mean }) => mean);
    const parts = mapPixels({ width: 4, height: 3 }, (i, j) => ({
      x: 8 + 26 * i,
      y: 8 + 26 * j,
      width: 26,
      height: 26,
    }));
    for (const mean of others)
      for (const part of parts) expect(errorIn(mean, truth, part)).toBeLessThan(1.06 * errorIn(alone, truth, part));
    const layer = { x: 47, y: 35, width: 26, height: 26 };
    const enlarged = enlargeBicubic(clips[0].stack.frames[0], 2);
    expect(errorIn(others[2], truth, layer)).toBeLessThan(0.355 * errorIn(enlarged, truth, layer));
    expect(errorIn(others[2], truth, layer)).toBeLessThan(0.85 * errorIn(alone, truth, layer));
  });
});

const asMosaic = ({ samples, width, height, ...frame }) => ({
  ...frame,
  width,
  height,
  channels: 1,
  mosaic: 'RGGB',
  samples: Float32Array.from(mapPixels({ width, height }, (x, y, at) => samples[3 * at + (x % 2) + (y % 2)])),
});

test.each([
  ['in colour', 16, (frame) => frame],
  ['in a mosaic', 28, asMosaic],
])('a small thing is followed %s', async (_, radius, record) => {
  const { stack, truth } = film(around(7), crossing(radius, 3));
  const frames = stack.frames.map(record);
  const ofAll = await fromMiddle({ stack: { ...stack, frames } });
  const ofOne = await fromMiddle({ stack: { ...stack, frames: [{ ...frames[3], number: 1 }] } });
  const onThing = (picture) => cropPicture(picture, { x: 50, y: 38, width: 20, height: 20 });
  const [more, less] = [ofAll, ofOne].map(({ mean }) => psnr(onThing(mean), onThing(truth), 255, 0));
  expect(ofAll.report.localMotion).toBe(true);
  expect(more).toBeGreaterThan(less + 0.5);
});

test.each([
  ['black bars', (value, _, y) => (y < 24 || y >= 90 ? 0 : value)],
  ['letters', (value, x, y) => (x > 24 && x < 64 && y > 20 && y < 36 && x % 9 < 4 ? 240 : value)],
])('%s that stay put while the scene moves leave no smear', async (_, paint) => {
  const ground = leaves(SHAPE.width, SHAPE.height);
  const clip = film(around(9), (time) => {
    const moved = sampleScene(ground, translation(1.3 * time, 0.7 * time), SHAPE.width, SHAPE.height, 'mirror');
    return { ...ground, data: Float32Array.from(mapPixels(SHAPE, (x, y, at) => paint(moved[at], x, y))) };
  });
  const { mean } = await fromMiddle(clip);
  const alone = await reconstruct({ ...clip.stack, frames: [{ ...clip.stack.frames[4], number: 1 }] }, GIVEN);
  const errorsIn = (area) => errorIn(mean, clip.truth, area) / errorIn(alone.mean, clip.truth, area);
  expect(errorsIn({ x: 14, y: 8, width: 46, height: 24 })).toBeLessThan(1.06);
  expect(errorsIn({ x: 62, y: 34, width: 48, height: 36 })).toBeLessThan(0.75);
});

test.each([
  ['stripes', (x, y) => Math.sin(0.5 * x + 0.2 * y)],
  ['a grid', (x, y) => Math.tanh(3 * Math.sin(0.45 * x)) * Math.tanh(3 * Math.sin(0.45 * y))],
  ['a lone edge', (x, y) => Math.tanh(x - 60 - 0.2 * y)],
])('the motion of %s is ambiguous, and costs nothing', async (_, shade) => {
  const data = Float32Array.from(mapPixels(SHAPE, (x, y) => 128 + 70 * shade(x, y)));
  const simulation = simulate({}, { ...SHAPE, channels: 1, data });
  const result = await reconstruct(simulation.stack);
  expect(result.report.blur).toMatch(/^gaussian:/);
  expect(gainOverBicubic(simulation, result)).toBeGreaterThan(3);
});

test('the contrast that soft optics took from a grid cannot be known, and the intervals allow for it', async () => {
  const data = Float32Array.from(
    mapPixels(
      SHAPE,
      (x, y) => 128 + 70 * Math.tanh(3 * Math.sin(0.75 * x + 0.35 * y)) * Math.tanh(3 * Math.sin(0.75 * y - 0.35 * x)),
    ),
  );
  const { stack, truth } = simulate({ blurSigma: 0.55, frames: 6 }, { ...SHAPE, channels: 1, data });
  const { mean, std } = await reconstruct(stack);
  expect(coverage(mean, std, truth).all).toBeGreaterThan(0.9);
});

test('frames that each lack half of their pixels, scattered, are all used', async () => {
  const simulation = simulate();
  const random = createRandom(4);
  const stack = mapValues(simulation.stack, (value) => (random.uniform() < 0.5 ? Number.NaN : value));
  const result = await reconstruct(stack, GIVEN);
  expect(result.report.frames.map(({ used }) => used)).not.toContain(false);
  expect(gainOverBicubic(simulation, result)).toBeGreaterThan(2);
});

test('a still, noisy stack is reported as still', async () => {
  const { report } = await reconstruct(simulate({ drift: 0, noiseStd: 8, frames: 12 }).stack, GIVEN);
  expect(report).toMatchObject({ localMotion: false, view: 'reference' });
  expect(report.warnings.join()).toMatch(/hardly move.*drift/);
});
