// The bright points of one frame: enough to tell a star field from a photograph, and to register it.

import { ceilingOf } from '../image/clipping.ts';
import type { Picture } from '../image/picture.ts';
import type { Frame } from '../image/stack.ts';
import { clamp, median, quantile, sumOf } from '../numeric/statistics.ts';
import type { Spread } from '../optics/spread.ts';
import { addSpreads, axesOf, inverseOf, meanVariance, roundSpread } from '../optics/spread.ts';
import { reliefOf } from './relief.ts';

export interface Spot {
  readonly x: number;
  readonly y: number;
  readonly flux: number;
  readonly peak: number;
  /** The standard deviation of its place, along each axis. */
  readonly doubt: number;
  readonly spread: Spread;
  readonly isSaturated: boolean;
}

export interface Spots {
  /** From the brightest. */
  readonly spots: readonly Spot[];
  /** The covariance of a typical one. */
  readonly seeing: Spread;
  /** Whether nearly all that stands out of the frame is spots of one size. */
  readonly isStarry: boolean;
}

const MOST_SPOTS = 300;
const SURVEYED_PIXELS = 20_000;
/** In deviations of the smoothed frame's noise. */
const LEAST_PEAK = 5.5;
const CLEAR_PEAK = 8;
export const LEAST_STARS = 4;
/** A star lights its neighbours on both axes by at least this share of its peak. A hot pixel or a ray does not. */
const LEAST_SKIRT = 0.12;
const SMOOTHING_VARIANCE = 0.5;
const VARIANCE_RANGE = [0.15, 40] as const;
const TYPICAL_SPOTS = 30;

function peaksAbove({ width, height, data }: Picture, least: number): number[] {
  const peaks: number[] = [];
  for (let y = 2; y < height - 2; y++) {
    for (let at = y * width + 2; at < (y + 1) * width - 2; at++) {
      const value = data[at];
      if (value <= least || value < data[at + 1] || value <= data[at - 1]) continue;
      const [above, below] = [at - width, at + width];
      if (value <= Math.max(data[above - 1], data[above], data[above + 1])) continue;
      if (value >= Math.max(data[below - 1], data[below], data[below + 1])) peaks.push(at);
    }
  }
  return peaks.sort((first, second) => data[second] - data[first]);
}

function isLone({ width, data }: Picture, at: number): boolean {
  return Math.min(data[at - 1] + data[at + 1], data[at - width] + data[at + width]) < 2 * LEAST_SKIRT * data[at];
}

/** Moments under a Gaussian window that follows the spot's place and size. Null if they are not those of a spot. */
function measureSpot({ width, height, data }: Picture, at: number, noise: number): Omit<Spot, 'isSaturated'> | null {
  let [x, y, window] = [at % width, Math.floor(at / width), 2];
  for (let pass = 0; pass < 12; pass++) {
    const reach = Math.ceil(3 * Math.sqrt(window));
    let [sum, u, v, uu, uv, vv] = [0, 0, 0, 0, 0, 0];
    for (let row = Math.max(0, Math.round(y) - reach); row <= Math.min(height - 1, y + reach); row++) {
      for (let column = Math.max(0, Math.round(x) - reach); column <= Math.min(width - 1, x + reach); column++) {
        const dx = column - x;
        const dy = row - y;
        const light = data[row * width + column] * Math.exp(-(dx * dx + dy * dy) / (2 * window));
        sum += light;
        u += light * dx;
        v += light * dy;
        uu += light * dx * dx;
        uv += light * dx * dy;
        vv += light * dy * dy;
      }
    }
    const [across, down] = [u / sum, v / sum];
    const moments: Spread = [uu / sum - across ** 2, uv / sum - across * down, vv / sum - down ** 2];
    const next = 2 * meanVariance(moments);
    if (!(sum > 0 && axesOf(moments).shorter > 0 && next < VARIANCE_RANGE[1])) return null;
    [x, y] = [x + 1.5 * across, y + 1.5 * down];
    if (Math.abs(next / window - 1) < 0.03 && Math.hypot(across, down) < 0.02) {
      const whole = inverseOf(addSpreads(inverseOf(moments), roundSpread(1 / window), -1));
      if (axesOf(whole).shorter <= 0 || Math.min(x, y, width - 1 - x, height - 1 - y) < Math.sqrt(window) + 1)
        return null;
      const spread = addSpreads(whole, roundSpread(SMOOTHING_VARIANCE), -1);
      return { x, y, flux: 2 * sum, peak: data[at], doubt: (Math.sqrt(window) * noise) / data[at], spread };
    }
    window = next;
  }
  return null;
}

function typicalSpots(spots: readonly Spot[]): Spot[] {
  const whole = spots.filter(({ isSaturated }) => !isSaturated);
  return (whole.length > 0 ? whole : spots).slice(0, TYPICAL_SPOTS);
}

function seeingOf(spots: readonly Spot[]): Spread {
  const [xx, xy, yy] = [0, 1, 2].map((part) => median(typicalSpots(spots).map(({ spread }) => spread[part])));
  const lacking = Math.max(0, VARIANCE_RANGE[0] - axesOf([xx, xy, yy]).shorter);
  return addSpreads([xx, xy, yy], roundSpread(lacking));
}

function isStarry(
  spots: readonly Spot[],
  lone: readonly number[],
  smooth: Picture,
  probes: Float32Array,
  noise: number,
): boolean {
  const peak = spots.map((spot) => spot.peak).sort((first, second) => second - first)[LEAST_STARS - 1];
  if (!(peak > CLEAR_PEAK * noise)) return false;
  // A photograph has dark marks as well as bright ones.
  if (-quantile(probes, 0.002) > Math.max(4.5 * noise, 0.15 * peak)) return false;
  const sizeOf = (spread: Spread): number => meanVariance(spread) + SMOOTHING_VARIANCE;
  const usual = sizeOf(seeingOf(spots));
  const typical = typicalSpots(spots);
  const alike = typical.filter(({ spread }) => Math.abs(Math.log(sizeOf(spread) / usual)) < 0.4);
  const level = Math.max(0.4 * peak, spots[spots.length - 1].peak * Number(spots.length >= MOST_SPOTS));
  const explained =
    sumOf(spots, (spot) => 2 * Math.PI * sizeOf(spot.spread) * Math.log(Math.max(1, spot.peak / level))) +
    sumOf(lone, (at) => 9 * Number(smooth.data[at] > level));
  let bright = 0;
  for (let at = 0; at < smooth.data.length; at++) if (smooth.data[at] > level) bright++;
  return alike.length >= 0.6 * typical.length && explained >= 0.4 * bright;
}

export function findSpots(frame: Frame): Spots {
  const { raw, smooth } = reliefOf(frame);
  const count = Math.min(SURVEYED_PIXELS, raw.data.length);
  const probes = Float32Array.from(
    { length: count },
    (_, index) => smooth.data[Math.floor(((index * 0.6180339887) % 1) * raw.data.length)],
  );
  // A sky that was clipped to black has no noise left to measure.
  const noise = Math.max(
    quantile(probes, 0.5) - quantile(probes, 0.16),
    (quantile(probes, 0.84) - quantile(probes, 0.5)) / 2,
    frame.bits <= 16 ? 0.15 : 0,
  );
  const ceiling = ceilingOf(frame);
  const isClipped = (at: number): boolean =>
    Boolean(frame.flags?.[at]) || frame.samples[at * frame.channels + (frame.channels >> 1)] >= ceiling;
  const spots: Spot[] = [];
  const lone: number[] = [];
  let tries = 0;
  for (const at of peaksAbove(smooth, LEAST_PEAK * noise)) {
    if (isLone(raw, at)) {
      lone.push(at);
      continue;
    }
    const spot = measureSpot(smooth, at, noise);
    const isNew = spot && spots.every(({ x, y }) => Math.abs(x - spot.x) > 1.5 || Math.abs(y - spot.y) > 1.5);
    if (isNew) spots.push({ ...spot, doubt: clamp(spot.doubt, 0.04, 1), isSaturated: isClipped(at) });
    if (spots.length === MOST_SPOTS || ++tries === 2 * MOST_SPOTS) break;
  }
  spots.sort((first, second) => second.flux - first.flux);
  return { spots, seeing: seeingOf(spots), isStarry: isStarry(spots, lone, smooth, probes, noise) };
}
