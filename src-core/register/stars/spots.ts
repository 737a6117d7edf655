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
  /** Whether nearly all that stands out of the frame is spots of one size, if that was asked. */
  readonly starriness: Starriness | null;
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

/** The pixels that exceed a level, but for the two outermost rows and columns. */
function pixelsAbove({ width, height, data }: Picture, least: number): number[] {
  const pixels: number[] = [];
  for (let y = 2; y < height - 2; y++)
    for (let at = y * width + 2, end = at + width - 4; at < end; at++) if (data[at] > least) pixels.push(at);
  return pixels;
}

/** From the highest. */
function peaksAmong({ width, data }: Picture, pixels: readonly number[], least: number): number[] {
  const highestOfThree = (at: number): number => Math.max(data[at - 1], data[at], data[at + 1]);
  const peaks = pixels.filter(
    (at) =>
      data[at] > Math.max(least, data[at - 1], highestOfThree(at - width)) &&
      data[at] >= Math.max(data[at + 1], highestOfThree(at + width)),
  );
  const heights = Float32Array.from(peaks, (at) => data[at]).sort();
  const lowest = heights[Math.max(0, heights.length - MOST_PEAKS)];
  return peaks.filter((at) => data[at] >= lowest).sort((first, second) => data[second] - data[first]);
}

function isLone({ width, data }: Picture, at: number): boolean {
  return Math.min(data[at - 1] + data[at + 1], data[at - width] + data[at + width]) < 2 * LEAST_SKIRT * data[at];
}

/** Takes hot pixels out of the smoothed frame, where they would hide or pull a star beside them. */
function removeLonePixels({ raw, smooth }: Relief, pixels: readonly number[], least: number): void {
  const { width, data } = raw;
  for (const at of pixels.filter((pixel) => data[pixel] > 2 * least && isLone(raw, pixel))) {
    if (smooth.data[at] <= least) continue;
    const excess = data[at] - median([data[at - 1], data[at + 1], data[at - width], data[at + width]]);
    for (let down = -1; down <= 1; down++) {
      for (let across = -1; across <= 1; across++)
        smooth.data[at + down * width + across] -= (excess * (2 - Math.abs(down)) * (2 - Math.abs(across))) / 16;
    }
  }
}

/** The light under a Gaussian window of some variance, its centre as seen from the window's, and its spread about that. */
interface Moments {
  readonly sum: number;
  readonly across: number;
  readonly down: number;
  readonly spread: Spread;
}

function momentsAt({ width, height, data }: Picture, x: number, y: number, window: number): Moments {
  const reach = Math.ceil(3 * Math.sqrt(window));
  const first = Math.max(0, Math.round(x) - reach);
  const ofColumns: number[] = [];
  for (let column = first; column <= Math.min(width - 1, x + reach); column++)
    ofColumns.push(Math.exp(-((column - x) * (column - x)) / (2 * window)));
  let sum = 0;
  let u = 0;
  let v = 0;
  let uu = 0;
  let uv = 0;
  let vv = 0;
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
  const across = u / sum;
  const down = v / sum;
  return { sum, across, down, spread: [uu / sum - across * across, uv / sum - across * down, vv / sum - down * down] };
}

/** Moments under a window that follows the spot's place and size. Null if they are not those of a spot. */
function measureSpot(smooth: Picture, at: number, noise: number, isSaturated: boolean): Spot | null {
  const { width, height, data } = smooth;
  let x = at % width;
  let y = Math.floor(at / width);
  for (let pass = 0, window = 2; pass < 12; pass++) {
    const { sum, across, down, spread: seen } = momentsAt(smooth, x, y, window);
    const next = 2 * meanVariance(seen);
    if (!(sum > 0 && next > 0 && seen[0] * seen[2] > seen[1] * seen[1] && next < VARIANCE_RANGE[1])) return null;
    x += 1.5 * across;
    y += 1.5 * down;
    if (Math.abs(next / window - 1) < 0.03 && Math.hypot(across, down) < 0.02) {
      const whole = inverseOf(addSpreads(inverseOf(seen), roundSpread(1 / window), -1));
      const spread = addSpreads(whole, roundSpread(SMOOTHING_VARIANCE), -1);
      const isNearEdge = Math.min(x, y, width - 1 - x, height - 1 - y) < Math.sqrt(window) + 1;
      if (isNearEdge || axesOf(spread).shorter < THINNEST) return null;
      const placeStd = clamp((Math.sqrt(window) * noise) / data[at], 0.04, 1);
      return { x, y, flux: 2 * sum, peak: data[at], placeStd, spread, isSaturated };
    }
    window = next;
  }
  return null;
}

function isListed(spots: readonly Spot[], { x, y }: Spot): boolean {
  for (let index = 0; index < spots.length; index++)
    if (Math.abs(x - spots[index].x) <= 1.5 && Math.abs(y - spots[index].y) <= 1.5) return true;
  return false;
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

export function findSpots(frame: Frame, isJudged: boolean = true): Spots {
  const { raw, smooth } = reliefOf(frame);
  const noise = noiseOf(smooth, frame);
  const ceiling = ceilingOf(frame);
  const isClipped = (at: number): boolean =>
    Boolean(frame.flags?.[at]) || frame.samples[at * frame.channels + (frame.channels >> 1)] >= ceiling;
  const bright = pixelsAbove(smooth, LEAST_PEAK * noise);
  removeLonePixels({ raw, smooth }, bright, LEAST_PEAK * noise);
  const spots: Spot[] = [];
  const lone: number[] = [];
  let tries = 0;
  for (const at of peaksAmong(smooth, bright, LEAST_PEAK * noise)) {
    if (isLone(raw, at)) {
      lone.push(smooth.data[at]);
      continue;
    }
    const spot = measureSpot(smooth, at, noise, isClipped(at));
    if (spot && !isListed(spots, spot)) spots.push(spot);
    if (spots.length === MOST_SPOTS || ++tries === 2 * MOST_SPOTS) break;
  }
  spots.sort((first, second) => second.flux - first.flux);
  const clear = clearSpots(spots);
  const stars = alikeSpots(clear);
  const seeing = seeingOf(stars);
  if (!isJudged) return { spots, seeing, starriness: null };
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
