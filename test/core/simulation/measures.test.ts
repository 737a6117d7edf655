import { expect, it } from 'vitest';
import { IDENTITY, translation } from '../../../src-core/image/homography.ts';
import { enlargeBicubic } from '../../../src-core/image/resample.ts';
import { coverage, motionError, psnr } from '../../../src-core/simulation/measures.ts';
import { paint } from '../register/scenes.ts';

// Without its border the picture is 20 columns wide, and the step makes two of them the steepest tenth.
const step = (x) => (x < 18 ? x : x + 100);
const truth = paint(36, 26, step);

it('measures PSNR without the border', () => {
  expect(
    psnr(
      paint(36, 26, (x) => step(x) + (x < 8 ? 99 : 2.55)),
      truth,
    ),
  ).toBeCloseTo(40, 3);
  expect(() => psnr(paint(26, 36, step), truth)).toThrow(RangeError);
});

it('measures coverage, everywhere and at edges', () => {
  const mean = paint(36, 26, (x) => step(x) + (x === 18 ? 2 : 1.9));
  const { all, edges, ratio } = coverage(
    mean,
    paint(36, 26, () => 1),
    truth,
  );
  expect([all, edges]).toEqual([0.95, 0.5]);
  expect(ratio).toBeCloseTo(1 / Math.sqrt(0.95 * 1.9 ** 2 + 0.05 * 4), 5);
});

it('measures motion error as an rms distance', () => {
  expect(motionError([translation(0.3, 0.4), IDENTITY], [IDENTITY, IDENTITY], truth)).toBeCloseTo(0.5 / Math.SQRT2, 9);
});

it('enlarges a quadratic exactly, on the grid of a reconstruction', () => {
  const surface = (x, y) => x * x + 3 * x * y - 2 * y;
  const samples = Float32Array.from([...paint(9, 7, surface).data].flatMap((value) => [value, -value, 5]));
  const { data, width } = enlargeBicubic({ width: 9, height: 7, channels: 3, samples }, 3);
  for (const [x, y] of [
    [8, 9],
    [13, 10],
    [18, 14],
  ]) {
    const expected = surface((x - 1) / 3, (y - 1) / 3);
    for (const [channel, value] of [expected, -expected, 5].entries())
      expect(data[3 * (y * width + x) + channel]).toBeCloseTo(value, 4);
  }
});
