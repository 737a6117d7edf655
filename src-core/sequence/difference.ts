// How unlike two frames are, whatever their brightness, from the steps between the means of coarse cells.

import type { Homography } from '../image/homography.ts';
import { IDENTITY, mapPoint } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import type { Frame } from '../image/stack.ts';
import { PixelFlag, periodOf } from '../image/stack.ts';
import { sumOf } from '../numeric/statistics.ts';

/** Along the longer side. */
const MOST_CELLS = 32;
const LEAST_CELL_SIDE = 3;
const MOST_VISITS_PER_SIDE = 6;
/** The share of the cells that two frames must both show. */
const LEAST_OVERLAP = 0.2;

/** Cells are made larger, up to so many times, while noise alone would make a greater difference than this. */
const MOST_COARSENESS = 4;
const TOO_NOISY = 0.25;
const FEWEST_CELLS = 40;

export interface Cells {
  readonly region: Rectangle;
  readonly coarseness: number;
}

/** A mosaic's is the sum over one period of its colours. NaN if it is missing or outside. */
function lightAt({ samples, flags, width, height, channels, mosaic }: Frame, x: number, y: number): number {
  const side = periodOf(mosaic);
  const [left, top] = [Math.round(x), Math.round(y)];
  if (!(left >= 0 && top >= 0 && left + side <= width && top + side <= height)) return Number.NaN;
  if (flags?.[top * width + left] === PixelFlag.missing) return Number.NaN;
  let sum = 0;
  for (let row = top; row < top + side; row++)
    for (let at = (row * width + left) * channels; at < (row * width + left + side) * channels; at++)
      sum += samples[at];
  return sum;
}

/** The steps from each cell to the next, across and down. `half` takes every other visit. */
function stepsOf(frame: Frame, { region, coarseness }: Cells, toFrame: Homography, half?: 0 | 1): number[] {
  const side = coarseness * Math.max(LEAST_CELL_SIDE, Math.floor(Math.max(region.width, region.height) / MOST_CELLS));
  const [columns, rows] = [Math.floor(region.width / side), Math.floor(region.height / side)];
  const visits = Math.min(side, coarseness * MOST_VISITS_PER_SIDE);
  const means = Array.from({ length: columns * rows }, (_, cell) => {
    let [sum, count] = [0, 0];
    for (let visit = 0; visit < visits ** 2; visit++) {
      const [across, down] = [visit % visits, Math.floor(visit / visits)];
      if (half !== undefined && (across + down) % 2 !== half) continue;
      const x = region.x + (cell % columns) * side + Math.floor((across * side) / visits);
      const y = region.y + Math.floor(cell / columns) * side + Math.floor((down * side) / visits);
      sum += lightAt(frame, ...mapPoint(toFrame, x, y));
      count++;
    }
    return sum / count;
  });
  return means.flatMap((mean, cell) => [
    (cell + 1) % columns > 0 ? means[cell + 1] - mean : Number.NaN,
    means[cell + columns] - mean,
  ]);
}

function compare(first: readonly number[], second: readonly number[]): number {
  const known = (steps: readonly number[]): number => steps.filter(Number.isFinite).length;
  const shared = [...first.keys()].filter((at) => Number.isFinite(first[at] + second[at]));
  if (shared.length < LEAST_OVERLAP * known(first)) return 1;
  const [own, other] = [first, second].map((steps) => sumOf(shared, (at) => Math.abs(steps[at])));
  if (own === 0 || other === 0) return Number(own !== other);
  return sumOf(shared, (at) => Math.abs(first[at] / own - second[at] / other)) / 2;
}

/** 0 for cells of `first` that `second` repeats, about 0.7 for unrelated pictures, and 1 if one alone is blank. */
export function differenceOf(first: Frame, second: Frame, cells: Cells, toSecond: Homography = IDENTITY): number {
  return compare(stepsOf(first, cells, IDENTITY), stepsOf(second, cells, toSecond));
}

/** Cells in which a frame's picture stands out of its noise, and the difference between two halves of their pixels. */
export function cellsFor(frame: Frame, region: Rectangle): Cells & { readonly noise: number } {
  for (let coarseness = 1; ; coarseness *= 2) {
    const [even, odd] = ([0, 1] as const).map((half) => stepsOf(frame, { region, coarseness }, IDENTITY, half));
    const noise = compare(even, odd);
    const mayGrow = coarseness < MOST_COARSENESS && even.length / 2 >= 4 * FEWEST_CELLS;
    if (noise < TOO_NOISY || !mayGrow) return { region, coarseness, noise };
  }
}
