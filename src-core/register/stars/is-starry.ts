// A star field's sharp detail is nearly all bright spots of one size. A nebula may lie under them, but is smooth.

import type { Picture } from '../../image/picture.ts';
import { quantile, sumOf } from '../../numeric/statistics.ts';

export const LEAST_STARS = 4;
/** In deviations of the noise: the height of the fourth star, and the depth of the valleys that chance makes. */
const CLEAR_PEAK = 8;
const CHANCE_VALLEY = 4.5;
/** Shares of that star's height: the deepest valleys, and the least that counts as sharp and bright. */
const DEEPEST_VALLEY = 0.22;
const BRIGHT = 0.4;
const LEAST_ALIKE = 0.35;
const MOST_VALLEYS = 100_000;

/** What stands out of a smoothed frame. */
export interface Features {
  readonly smooth: Picture;
  readonly noise: number;
  /** The height and the variance of each spot, and the heights of lone pixels. */
  readonly spots: readonly { readonly peak: number; readonly size: number }[];
  readonly lone: readonly number[];
  /** The share of the bright spots that have the usual variance. */
  readonly usualShare: number;
  readonly usualSize: number;
  /** Spots that are no higher than this were not all listed. */
  readonly unlisted: number;
}

/** Those that stand `level` above the mean of four others, so many places away. */
function countSharpPixels(data: Float32Array, across: number, down: number, level: number): number {
  let count = 0;
  for (let at = down; at < data.length - down; at++)
    if (data[at] - (data[at - across] + data[at + across] + data[at - down] + data[at + down]) / 4 > level) count++;
  return count;
}

/** `faintly` holds only if the frame's valleys are noise, which one frame cannot tell from a fine texture. */
export type Starriness = 'no' | 'faintly' | 'plainly';

export function judgeStarriness({
  smooth: { width, data },
  noise,
  spots,
  lone,
  usualShare,
  usualSize,
  unlisted,
}: Features): Starriness {
  const peak = spots.map((spot) => spot.peak).sort((first, second) => second - first)[LEAST_STARS - 1];
  if (!(peak > CLEAR_PEAK * noise)) return 'no';
  if (usualShare < LEAST_ALIKE) return 'no';
  const across = Math.ceil(2.5 * Math.sqrt(usualSize));
  const down = across * width;
  const level = Math.max(BRIGHT * peak, unlisted);
  const bright = countSharpPixels(data, across, down, level);
  const valleys: number[] = [];
  const step = Math.max(7, Math.round(data.length / MOST_VALLEYS) | 1);
  for (let at = step * Math.ceil(down / step); at < data.length - down; at += step) {
    valleys.push(
      Math.max(Math.min(data[at - across], data[at + across]), Math.min(data[at - down], data[at + down])) - data[at],
    );
  }
  const explained =
    sumOf(spots, (spot) => 2 * Math.PI * spot.size * Math.log(Math.max(1, spot.peak / level))) +
    sumOf(lone, (height) => 5 * Number(height > level));
  if (explained < 0.65 * bright) return 'no';
  // Craters are bright spots too, but each has a shadow, and a size of its own.
  if (quantile(valleys, 0.999) < DEEPEST_VALLEY * usualShare * peak) return 'plainly';
  return quantile(valleys, 0.995) < CHANCE_VALLEY * noise ? 'faintly' : 'no';
}
