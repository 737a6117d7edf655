// The bright points of one frame: enough to tell a star field from a photograph, and to register it.

import { ceilingOf } from '../../image/clipping.ts';
import type { Picture } from '../../image/picture.ts';
import type { Frame } from '../../image/stack.ts';
import type { Spread } from '../../model/optics/spread.ts';
import { addSpreads, axesOf, inverseOf, meanVariance, roundSpread } from '../../model/optics/spread.ts';
import { clamp, indexOfLeast, median } from '../../numeric/statistics.ts';
import { judgeStarriness, LEAST_STARS, type Starriness } from './is-starry.ts';
import { noiseOf, type Relief, reliefOf } from './relief.ts';

export interface Spot {
  readonly x: number;
  readonly y: number;
  readonly flux: number;
  readonly peak: number;
  /** The standard deviation of its place, along each axis. */
  readonly placeStd: number;
  readonly spread: Spread;
  readonly isSaturated: boolean;
}

export interface Spots {
  /** From the brightest. */
  readonly spots: readonly Spot[];
  /** The covariance of a typical one. */
  readonly seeing: Spread;
  /** Whether nearly all that stands out of the frame is spots of one size. */
  readonly starriness: Starriness;
}

const MOST_SPOTS = 300;
const MOST_PEAKS = 5000;
/** In deviations of the smoothed frame's noise. */
const LEAST_PEAK = 5.5;
/** A star lights its neighbours on both axes by at least this share of its peak. A hot pixel or a ray does not. */
const LEAST_SKIRT = 0.12;
const SMOOTHING_VARIANCE = 0.5;
const VARIANCE_RANGE = [0.15, 40] as const;
/** No star has less variance across it than a pixel's own width gives, and a ray's track has none. */
const THINNEST = 0.1;
const TYPICAL_SPOTS = 30;
/** In the logarithm of the variance. */
const ALIKE = 0.25;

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
  const heights = Float32Array.from(peaks, (at) => data[at]).sort();
  const lowest = heights[Math.max(0, heights.length - MOST_PEAKS)];
  return peaks.filter((at) => data[at] >= lowest).sort((first, second) => data[second] - data[first]);
}

function isLone({ width, data }: Picture, at: number): boolean {
  return Math.min(data[at - 1] + data[at + 1], data[at - width] + data[at + width]) < 2 * LEAST_SKIRT * data[at];
}

/** Takes hot pixels out of the smoothed frame, where they would hide or pull a star beside them. */
function removeLonePixels({ raw, smooth }: Relief, least: number): void {
  const { width, height, data } = raw;
  for (let y = 2; y < height - 2; y++) {
    for (let at = y * width + 2; at < (y + 1) * width - 2; at++) {
      if (smooth.data[at] <= least || data[at] <= 2 * least || !isLone(raw, at)) continue;
      const excess = data[at] - median([data[at - 1], data[at + 1], data[at - width], data[at + width]]);
      for (let down = -1; down <= 1; down++) {
        for (let across = -1; across <= 1; across++)
          smooth.data[at + down * width + across] -= (excess * (2 - Math.abs(down)) * (2 - Math.abs(across))) / 16;
      }
    }
  }
}

/** Moments under a Gaussian window that follows the spot's place and size. Null if they are not those of a spot. */
function measureSpot({ width, height, data }: Picture, at: number, noise: number): Omit<Spot, 'isSaturated'> | null {
  let [x, y, window] = [at % width, Math.floor(at / width), 2];
  for (let pass = 0; pass < 12; pass++) {
    const reach = Math.ceil(3 * Math.sqrt(window));
    let [sum, u, v, uu, uv, vv] = [0, 0, 0, 0, 0, 0];
    const first = Math.max(0, Math.round(x) - reach);
    const ofColumns: number[] = [];
    for (let column = first; column <= Math.min(width - 1, x + reach); column++)
      ofColumns.push(Math.exp(-((column - x) ** 2) / (2 * window)));
    for (let row = Math.max(0, Math.round(y) - reach); row <= Math.min(height - 1, y + reach); row++) {
      const dy = row - y;
      const ofRow = Math.exp(-(dy * dy) / (2 * window));
      for (let index = 0; index < ofColumns.length; index++) {
        const dx = first + index - x;
        const light = data[row * width + first + index] * ofRow * ofColumns[index];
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
      if (axesOf(spread).shorter < THINNEST) return null;
      return { x, y, flux: 2 * sum, peak: data[at], placeStd: (Math.sqrt(window) * noise) / data[at], spread };
    }
    window = next;
  }
  return null;
}

const sizeOf = ({ spread }: Spot): number => meanVariance(spread) + SMOOTHING_VARIANCE;

/** The highest that are not saturated. Fainter ones are measured badly. */
function clearSpots(spots: readonly Spot[]): Spot[] {
  const whole = spots.filter(({ isSaturated }) => !isSaturated);
  const best = (whole.length > 0 ? whole : spots)
    .toSorted((first, second) => second.peak - first.peak)
    .slice(0, TYPICAL_SPOTS);
  return best.filter(({ peak }, rank) => rank < LEAST_STARS || peak > 0.25 * best[LEAST_STARS - 1].peak);
}

/** The most spots that are of one size. Knots and galaxies are wider, each in its own way. */
function alikeSpots(spots: readonly Spot[]): Spot[] {
  const crowds = spots.map((spot) => spots.filter((other) => Math.abs(Math.log(sizeOf(other) / sizeOf(spot))) < ALIKE));
  return crowds[indexOfLeast(crowds.map((crowd, index) => -crowd.length / sizeOf(spots[index]) ** 0.5))] ?? [];
}

function seeingOf(stars: readonly Spot[]): Spread {
  const [xx, xy, yy] = [0, 1, 2].map((part) => median(stars.map(({ spread }) => spread[part])));
  const lacking = Math.max(0, VARIANCE_RANGE[0] - axesOf([xx, xy, yy]).shorter);
  return addSpreads([xx, xy, yy], roundSpread(lacking));
}

export function findSpots(frame: Frame): Spots {
  const { raw, smooth } = reliefOf(frame);
  const noise = noiseOf(smooth, frame);
  const ceiling = ceilingOf(frame);
  const isClipped = (at: number): boolean =>
    Boolean(frame.flags?.[at]) || frame.samples[at * frame.channels + (frame.channels >> 1)] >= ceiling;
  removeLonePixels({ raw, smooth }, LEAST_PEAK * noise);
  const spots: Spot[] = [];
  const lone: number[] = [];
  let tries = 0;
  for (const at of peaksAbove(smooth, LEAST_PEAK * noise)) {
    if (isLone(raw, at)) {
      lone.push(smooth.data[at]);
      continue;
    }
    const spot = measureSpot(smooth, at, noise);
    const isNew = spot && spots.every(({ x, y }) => Math.abs(x - spot.x) > 1.5 || Math.abs(y - spot.y) > 1.5);
    if (isNew) spots.push({ ...spot, placeStd: clamp(spot.placeStd, 0.04, 1), isSaturated: isClipped(at) });
    if (spots.length === MOST_SPOTS || ++tries === 2 * MOST_SPOTS) break;
  }
  spots.sort((first, second) => second.flux - first.flux);
  const clear = clearSpots(spots);
  const stars = alikeSpots(clear);
  const seeing = seeingOf(stars);
  const features = {
    smooth,
    noise,
    spots: spots.map((spot) => ({ peak: spot.peak, size: sizeOf(spot) })),
    lone,
    usualShare: stars.length / clear.length,
    usualSize: meanVariance(seeing) + SMOOTHING_VARIANCE,
    unlisted: spots.length === MOST_SPOTS ? Math.min(...spots.map(({ peak }) => peak)) : 0,
  };
  return { spots, seeing, starriness: judgeStarriness(features) };
}
