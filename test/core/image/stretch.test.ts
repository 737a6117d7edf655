import { expect, test } from 'vitest';
import { automaticStretch, stretched } from '../../../src-core/image/stretch.ts';

const picture = (values, channels = 1) => ({
  width: values.length / channels,
  height: 1,
  channels,
  data: Float32Array.from(values),
});

test('the sky becomes a quarter grey, with black 2.8 deviations below it and the brightest star white', () => {
  const stretch = automaticStretch(picture([990, 990, 1000, 1000, 1010, 1010, 60000, 1000, 980, Number.NaN]));
  expect(stretch.low).toBeCloseTo(1000 - 2.8 * 14.826, 6);
  expect(stretched(1000, stretch)).toBeCloseTo(0.25, 6);
  expect([stretched(0, stretch), stretched(60000, stretch)].map(Math.abs)).toEqual([0, 1]);
});

test('each channel can have its own stretch, and a flat or empty picture has a usable one', () => {
  const colour = picture([9, 90, 1, 10, 100, 2, 11, 110, 3, 500, 5000, 90, 10, 100, 2], 3);
  for (const [channel, sky] of [10, 100, 2].entries()) {
    expect(stretched(sky, automaticStretch(colour, channel))).toBeCloseTo(0.25, 6);
  }
  expect(automaticStretch(picture([7, 7]))).toEqual({ low: 7, high: 8, midtone: 0.5 });
  expect(automaticStretch(picture([Number.NaN]))).toEqual({ low: 0, high: 1, midtone: 0.5 });
});
