import { expect, test } from 'vitest';
import { shrunkBlock, warpedBlock } from '../../../src-core/image/blocks.ts';
import { IDENTITY, translation } from '../../../src-core/image/homography.ts';
import { showPixels } from '../../../src-core/image/look.ts';
import { enlargeBicubic } from '../../../src-core/image/resample.ts';

function frameOf(width, height, value, rest = {}) {
  const samples = Float32Array.from({ length: width * height }, (_, at) => value(at % width, Math.floor(at / width)));
  return { name: 'frame', number: 1, width, height, channels: 1, bits: 32, samples, ...rest };
}

test.each([1, 2, 4, 16])('a block shrunk %i times holds the means of its pixels', (step) => {
  const frame = frameOf(64, 64, (x, y) => x + 100 * y);
  const { data } = shrunkBlock({ ...frame, data: frame.samples }, step, { x: 2, y: 1, width: 2, height: 1 });
  const centre = (index) => (index + 0.5) * step - 0.5;
  // Past four taps a side, the mean is of a spread of pixels.
  const slack = step > 4 ? 51 : 1e-3;
  for (const column of [0, 1])
    expect(Math.abs(data[column] - centre(2 + column) - 100 * centre(1))).toBeLessThan(slack);
});

test('the smooth enlargement is the bicubic that results are measured against', () => {
  const frame = frameOf(12, 12, (x, y) => Math.sin(x * y));
  const shown = warpedBlock(frame, [1 / 3, 0, -1 / 3, 0, 1 / 3, -1 / 3, 0, 0, 1], 36, 36, true).data;
  const { data } = enlargeBicubic(frame, 3);
  for (let at = 36 * 18 + 6; at < 36 * 18 + 30; at++) expect(shown[at]).toBeCloseTo(data[at], 5);
});

test('a mosaic is shown in colour', () => {
  const frame = frameOf(4, 4, (x, y) => [20, 10, 30, 20][(x & 1) + 2 * (y & 1)], { mosaic: 'GRBG' });
  expect([...warpedBlock(frame, IDENTITY, 2, 1, false).data]).toEqual([10, 20, 30, 10, 20, 30]);
});

test('levels and gamma apply, and what lies outside a frame is transparent', () => {
  const frame = frameOf(3, 1, (x) => [900, 1250, 5000][x]);
  const bytes = showPixels(warpedBlock(frame, translation(-1, 0), 4, 1, false), {
    low: 1000,
    high: 2000,
    gamma: 2,
  });
  expect([0, 1, 2, 3].map((pixel) => [bytes[4 * pixel], bytes[4 * pixel + 3]])).toEqual([
    [0, 0],
    [0, 255],
    [128, 255],
    [255, 255],
  ]);
});
