// Where a run has not come, its mean is only the enlarged reference, and its deviation is NaN.

import { type Homography, mapPoint } from '../../../src-core/image/homography.ts';
import type { Picture } from '../../../src-core/image/picture.ts';
import type { Result } from '../../../src-core/report/result.ts';

type Pictures = Pick<Result, 'mean' | 'std'>;

const WITHIN_CORNERS = [-0.49, 0.49];

/** The place is in the result's pixels. */
export function isUnreached({ mean, std }: Pictures, x: number, y: number): boolean {
  const at = (y * std.width + x) * std.channels;
  return x >= 0 && x < std.width && Number.isNaN(std.data[at]) && Number.isFinite(mean.data[at]);
}

export function unreachedShare({ mean, std }: Pictures): number {
  let count = 0;
  for (let at = 0; at < std.data.length; at += std.channels)
    if (Number.isNaN(std.data[at]) && Number.isFinite(mean.data[at])) count++;
  return count / (std.width * std.height);
}

/** Writes `value` wherever `toResult` takes a part of a pixel of the picture to a place that the run did not reach. */
export function blankUnreached(
  picture: Picture,
  run: Pictures,
  toResult: Homography,
  value: number = Number.NaN,
): void {
  const { width, height, channels, data } = picture;
  for (let pixel = 0; pixel < width * height; pixel++) {
    const isMissed = WITHIN_CORNERS.some((offset) => {
      const [x, y] = mapPoint(toResult, (pixel % width) + offset, Math.floor(pixel / width) + offset);
      return isUnreached(run, Math.round(x), Math.round(y));
    });
    if (isMissed) data.fill(value, pixel * channels, (pixel + 1) * channels);
  }
}
