// How much a part of a frame looks like the region of the reference. Both are read on a coarse grid, whatever their size.

import { type Homography, IDENTITY, mapPoint } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import { centreOf } from '../../image/regions.ts';
import { type Frame, PixelFlag } from '../../image/stack.ts';

export type Pixels = Pick<Frame, 'width' | 'height' | 'channels' | 'samples' | 'flags' | 'mosaic'>;

/** Cells about a centre, in the reference's pixels. */
export interface Cells {
  readonly centre: readonly [number, number];
  readonly columns: number;
  readonly rows: number;
  readonly step: number;
}

/** A shift in the reference's pixels, and the likeness there. */
export interface Peak {
  readonly dx: number;
  readonly dy: number;
  readonly likeness: number;
}

interface Weighing {
  readonly weights: Float32Array;
  readonly total: number;
  /** What is taken off its correlation. */
  readonly cost: number;
}

/** A region may be drawn loosely, so this share of each side is also tried alone, at a cost. */
const MIDDLE = { share: 0.6, cost: 0.1, leastPixels: 400 };
const MOST_TAPS = 3;
const FEWEST_CELLS = 4;
/** The share of the region's weight that a frame must show. */
const LEAST_SHOWN = 0.6;
/** A faint pattern may correlate by chance, so the contrast must be within this factor of the reference's. */
const MOST_FADING = 4;

/** A cell is no smaller than a pixel, and holds all of a mosaic's colours. */
export function cellStep({ mosaic }: Pixels, wanted: number): number {
  return Math.max(mosaic ? 2 : 1, wanted);
}

function valueAt({ samples, channels, flags }: Pixels, pixel: number): number {
  if (flags?.[pixel] === PixelFlag.missing) return Number.NaN;
  return channels === 1 ? samples[pixel] : (samples[3 * pixel] + samples[3 * pixel + 1] + samples[3 * pixel + 2]) / 3;
}

function interpolate(frame: Pixels, x: number, y: number): number {
  const { width, height } = frame;
  if (!(x > -1 && y > -1 && x < width && y < height)) return Number.NaN;
  const left = Math.max(0, Math.min(width - 2, Math.floor(x)));
  const top = Math.max(0, Math.min(height - 2, Math.floor(y)));
  const across = x - left;
  const at = top * width + left;
  const upper = (1 - across) * valueAt(frame, at) + across * valueAt(frame, at + 1);
  const lower = (1 - across) * valueAt(frame, at + width) + across * valueAt(frame, at + width + 1);
  return upper + (y - top) * (lower - upper);
}

/** The mean of each cell. NaN outside the frame. `toFrame` is taken to be affine over the cells. */
export function readCells(
  frame: Pixels,
  toFrame: Homography,
  { centre: [x, y], columns, rows, step }: Cells,
): Float32Array {
  const [u, v] = mapPoint(toFrame, x, y);
  const [right, below] = [mapPoint(toFrame, x + step, y), mapPoint(toFrame, x, y + step)];
  const [a, b, c, d] = [right[0] - u, below[0] - u, right[1] - v, below[1] - v];
  const taps = Math.min(MOST_TAPS, Math.round(step));
  const values = new Float32Array(columns * rows);
  for (let row = 0; row < rows * taps; row++) {
    const down = (row + 0.5) / taps - rows / 2;
    const start = Math.floor(row / taps) * columns;
    for (let column = 0; column < columns * taps; column++) {
      const across = (column + 0.5) / taps - columns / 2;
      const value = interpolate(frame, u + a * across + b * down, v + c * across + d * down);
      values[start + Math.floor(column / taps)] += value / (taps * taps);
    }
  }
  return values;
}

/** A region of the reference. Its middle counts most, since its rim often shows what lies behind the subject. */
export class Likeness {
  readonly cells: Cells;
  private readonly values: Float32Array;
  private readonly weighings: readonly Weighing[];

  /** The region is read as about `side` × `side` cells. */
  constructor(reference: Pixels, region: Rectangle, side: number) {
    const { width, height } = region;
    const fitting = Math.min(Math.sqrt(width * height) / side, Math.min(width, height) / FEWEST_CELLS);
    const step = cellStep(reference, fitting);
    const [columns, rows] = [width, height].map((length) => Math.max(1, Math.floor(length / step)));
    this.cells = { centre: centreOf(region), columns, rows, step };
    this.values = readCells(reference, IDENTITY, this.cells);
    const weighing = (share: number, cost: number): Weighing => {
      const taper = (cell: number, count: number): number =>
        Math.max(0, 1 - (((2 * cell + 1) / count - 1) / share) ** 2);
      const weights = this.values.map((value, at) =>
        Number.isFinite(value) ? taper(at % columns, columns) * taper(Math.floor(at / columns), rows) : 0,
      );
      return { weights, total: weights.reduce((sum, weight) => sum + weight, 0), cost };
    };
    const hasMiddle = width * height * MIDDLE.share ** 2 >= MIDDLE.leastPixels;
    this.weighings = [weighing(1, 0), ...(hasMiddle ? [weighing(MIDDLE.share, MIDDLE.cost)] : [])];
  }

  /** A correlation, which is 0 where the frame shows too little of the region. */
  at(frame: Pixels, toFrame: Homography): number {
    return this.correlate(readCells(frame, toFrame, this.cells), 0, this.cells.columns);
  }

  /** The best shifts of up to `reach` pixels before `toFrame`, to the nearest cell, from the likeliest. */
  peaks(frame: Pixels, toFrame: Homography, reach: number): Peak[] {
    const { columns, rows, step } = this.cells;
    const margin = Math.ceil(reach / step);
    const [side, stride] = [2 * margin + 1, columns + 2 * margin];
    const seen = readCells(frame, toFrame, { ...this.cells, columns: stride, rows: rows + 2 * margin });
    const scores = new Float32Array(side * side).map((_, at) =>
      this.correlate(seen, Math.floor(at / side) * stride + (at % side), stride),
    );
    const neighbours = [-side - 1, -side, 1 - side, -1, 1, side - 1, side, side + 1];
    const peaks: Peak[] = [];
    scores.forEach((likeness, at) => {
      if (likeness <= 0 || neighbours.some((offset) => scores[at + offset] > likeness)) return;
      peaks.push({ dx: step * ((at % side) - margin), dy: step * (Math.floor(at / side) - margin), likeness });
    });
    return peaks.sort((first, second) => second.likeness - first.likeness);
  }

  private correlate(seen: Float32Array, start: number, stride: number): number {
    let best = 0;
    for (const weighing of this.weighings)
      best = Math.max(best, this.weighed(weighing, seen, start, stride) - weighing.cost);
    return best;
  }

  private weighed({ weights, total: whole }: Weighing, seen: Float32Array, start: number, stride: number): number {
    const { values, cells } = this;
    let [total, sumR, sumF, rr, rf, ff] = [0, 0, 0, 0, 0, 0];
    for (let row = 0, at = 0; row < cells.rows; row++) {
      for (let column = 0; column < cells.columns; column++, at++) {
        const found = seen[start + row * stride + column];
        const weight = weights[at];
        if (weight === 0 || Number.isNaN(found)) continue;
        total += weight;
        sumR += weight * values[at];
        sumF += weight * found;
        rr += weight * values[at] * values[at];
        rf += weight * values[at] * found;
        ff += weight * found * found;
      }
    }
    const [ofReference, ofFrame] = [rr - sumR ** 2 / total, ff - sumF ** 2 / total];
    const isAlike = ofReference > 1e-12 * rr && Math.abs(Math.log(ofFrame / ofReference)) < 2 * Math.log(MOST_FADING);
    return total >= LEAST_SHOWN * whole && isAlike
      ? (rf - (sumR * sumF) / total) / Math.sqrt(ofReference * ofFrame)
      : 0;
  }
}
