import { expect, it } from 'vitest';
import { mapPoint } from '../../../src-core/image/homography.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import { exposeScene } from '../../../src-core/simulation/exposure.ts';
import { drawScene } from '../../../src-core/simulation/scene/draw-scene.ts';
import { PAPER_PROBLEM, simulateStack } from '../../../src-core/simulation/simulate-stack.ts';
import { paint, terrain } from '../register/scenes.ts';

const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
const sinc = (x) => Math.sin(Math.PI * x) / (Math.PI * x);

it.each([
  [2, 'translation'],
  [3, 'homography'],
])('images a wave as optics predicts, at scale %i under %s', (scale, motion) => {
  const [fx, fy] = [0.55, 0.2];
  const wave = (x, y) => Math.cos(2 * Math.PI * (fx * x + fy * y));
  const inFrame = (position) => (position - (scale - 1) / 2) / scale - 10;
  const scene = paint(60 * scale, 50 * scale, (x, y) => 100 * wave(inFrame(x), inFrame(y)));
  const { stack, toReference, truth } = simulateStack(scene, {
    scale,
    motion,
    blurSigma: 0.3,
    noiseStd: 0,
    margin: 10,
    frames: 3,
  });
  const amplitude = 100 * Math.exp(-2 * (Math.PI * 0.3) ** 2 * (fx * fx + fy * fy)) * sinc(fx) * sinc(fy);
  stack.frames.forEach(({ samples }, index) => {
    const expected = paint(40, 30, (x, y) => amplitude * wave(...mapPoint(toReference[index], x, y))).data;
    expect(rms(samples.map((value, at) => value - expected[at]))).toBeLessThan(0.01 * amplitude);
  });
  expect([truth.width, truth.data[0]]).toEqual([40 * scale, scene.data[10 * scale * (scene.width + 1)]]);
});

it("makes the paper's problem: periodic 5×5 means at each of the four phases", () => {
  const scene = terrain(14, 10);
  const { frames } = simulateStack(scene, { ...PAPER_PROBLEM, noiseStd: 0 }).stack;
  [
    [0, 0],
    [1, 0],
    [0, 1],
    [1, 1],
    [0, 0],
  ].forEach(([left, top], index) => {
    const expected = paint(7, 5, (x, y) =>
      paint(
        5,
        5,
        (i, j) => scene.data[((2 * y + top + j + 8) % 10) * 14 + ((2 * x + left + i + 12) % 14)] / 25,
      ).data.reduce((a, b) => a + b),
    );
    expect(rms(frames[index].samples.map((value, at) => value - expected.data[at]))).toBeLessThan(1e-3);
  });
});

it('adds the noise, exposure and faults that are asked for', () => {
  const grey = paint(200, 200, (x, y) => (x + y === 0 ? 250 : 100));
  const { stack, gains } = simulateStack(grey, { noiseStd: 5, flicker: 0.2, margin: 10 });
  expect(rms(stack.frames[3].samples.map((value) => value - 100 * gains[3]))).toBeCloseTo(5, 0);
  expect(Math.max(...gains) - Math.min(...gains)).toBeGreaterThan(0.1);

  const faulty = simulateStack(grey, { noiseStd: 0, margin: 10, hotPixels: 0.001, movingObject: true, bits: 8 }).stack
    .frames;
  const countOf = (level) => faulty.map(({ samples }) => samples.filter((value) => value === level).length);
  expect(countOf(250)).toEqual(new Array(8).fill(6));
  expect(countOf(225).map((count) => count > 100)).toEqual([false, false, true, true, true, true, false, false]);
});

it('clips to its depth, and repeats itself for one seed', () => {
  const ramp = paint(64, 8, (x) => 10 * x - 150);
  const samplesOf = (options) => [...simulateStack(ramp, { frames: 2, ...options }).stack.frames[1].samples];
  expect([samplesOf({ bits: 8 })[0], samplesOf({ bits: 8 })[31]]).toEqual([0, 255]);
  expect(samplesOf({ bits: 16 })[31]).toBeGreaterThan(400);
  expect(samplesOf({ seed: 5 })).toEqual(samplesOf({ seed: 5 }));
  expect(samplesOf({ seed: 5 })).not.toEqual(samplesOf({ seed: 6 }));
});

it.each([
  [[0, 200], {}, { bits: 8, peak: 255 }, 200],
  [[0, 3000], {}, { bits: 16, peak: 4095 }, 3000],
  [[0, 0.5], {}, { bits: 32, peak: 0.5 }, 0.5],
  [[0, 200], { bits: 16 }, { bits: 16, peak: 65535 }, 51400],
  [[-100, 100], {}, { bits: 8, peak: 255 }, 200],
])('exposes %j with %j', (values, wanted, range, brightest) => {
  const exposed = exposeScene(
    paint(2, 1, (x) => values[x]),
    'scene.tif',
    wanted,
  );
  expect(exposed).toMatchObject(range);
  expect([...exposed.scene.data]).toEqual([0, brightest]);
});

it('refuses a scene with holes, or too small a one', () => {
  expect(() =>
    exposeScene(
      paint(2, 1, () => Number.NaN),
      'scene.tif',
      {},
    ),
  ).toThrow(/scene\.tif/);
  expect(() => simulateStack(terrain(3), { scale: 4 })).toThrow(InputError);
});

it('draws the same scene at any size, with room for noise at both ends', () => {
  const [small, large] = [drawScene(192, 120, 1), drawScene(384, 240, 1)];
  const halved = paint(192, 120, (x, y) =>
    [0, 1, 384, 385].reduce((sum, step) => sum + large.data[768 * y + 2 * x + step] / 4, 0),
  );
  expect(rms(small.data.map((value, at) => value - halved.data[at]))).toBeLessThan(
    0.15 * rms(small.data.map((value) => value - 80)),
  );
  expect(large.data.every((value) => value > 10 && value < 248)).toBe(true);
});

it('refuses an option that it does not know, and names it', () => {
  expect(() => simulateStack(terrain(16), { noise: 0.5 })).toThrow(/no option "noise".*noiseStd/);
});
