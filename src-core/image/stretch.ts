// The automatic stretch of Siril and PixInsight: black just below the sky, and a curve that lifts the sky to dark grey.

import { clamp, median } from '../numeric/statistics.ts';
import type { Picture } from './picture.ts';

const SURVEYED_PIXELS = 100_000;
const DEVIATIONS_BELOW_SKY = 2.8;
const SKY_SHOWN_AS = 0.25;
const MAD_TO_DEVIATION = 1.4826;
const LEAST_MIDTONE = 1e-6;

export interface Stretch {
  /** The values shown as black and as white. */
  readonly low: number;
  readonly high: number;
  /** The share of the way from `low` to `high` that is shown as middle grey. A half is no curve. */
  readonly midtone: number;
}

/** The midtones transfer function, from [0, 1] onto [0, 1]. */
export function midtonesTransfer(share: number, midtone: number): number {
  return ((midtone - 1) * share) / ((2 * midtone - 1) * share - midtone);
}

/** From 0 for black to 1 for white. NaN stays NaN. */
export function stretched(value: number, { low, high, midtone }: Stretch): number {
  return midtonesTransfer(clamp((value - low) / (high - low), 0, 1), midtone);
}

/** The stretch for a fair sample of a picture's values, whose brightest is `high`. */
export function stretchOfValues(values: readonly number[], high: number): Stretch {
  const sky = median(values);
  const distances = values.map((value) => Math.abs(value - sky));
  // Where most values are equal, as in a dark 8-bit picture, the median distance is zero.
  const spread = median(distances) || distances.reduce((sum, distance) => sum + distance / values.length, 0);
  const low = sky - DEVIATIONS_BELOW_SKY * MAD_TO_DEVIATION * spread;
  if (!(high > low && sky > low)) return { low, high: Math.max(high, low + 1), midtone: 0.5 };
  const midtone = midtonesTransfer(Math.min(1, (sky - low) / (high - low)), SKY_SHOWN_AS);
  return { low, high, midtone: clamp(midtone, LEAST_MIDTONE, 0.5) };
}

/** One stretch for all channels, which keeps their balance; or that of one `channel`, which makes the sky grey. */
export function automaticStretch({ data, channels }: Picture, channel?: number): Stretch {
  const [first, step] = channel === undefined ? [0, 1] : [channel, channels];
  let high = Number.NEGATIVE_INFINITY;
  for (let at = first; at < data.length; at += step) if (data[at] > high && Number.isFinite(data[at])) high = data[at];
  const pixels = data.length / channels;
  const values: number[] = [];
  for (let visit = 0; visit < Math.min(pixels, SURVEYED_PIXELS); visit++) {
    const start = channels * (pixels <= SURVEYED_PIXELS ? visit : Math.floor(((visit * 0.6180339887) % 1) * pixels));
    for (let at = start + first; at < start + channels; at += step)
      if (Number.isFinite(data[at])) values.push(data[at]);
  }
  return stretchOfValues(values, high);
}
