import { roundUp } from './grid.ts';
import type { Pointer } from './heap.ts';
import type { Planes } from './planes.ts';

/** A plane as seen from each pixel: its value `x` to the right and `y` below. */
export type Tap = readonly [plane: Pointer, x: number, y: number];

export const atPixel = (plane: Pointer): Tap => [plane, 0, 0];

/** The square around a pixel, row by row. */
export function tapsAround(plane: Pointer, radius: number): Tap[] {
  const steps = Array.from({ length: 2 * radius + 1 }, (_, index) => index - radius);
  return steps.flatMap((y) => steps.map((x): Tap => [plane, x, y]));
}

/** The address of each tap's first pixel, on the heap. */
export function listTaps(planes: Planes, taps: readonly Tap[]): Pointer {
  const list = planes.heap.allocate(taps.length);
  const addresses = planes.heap.integers(list, taps.length);
  for (let index = 0; index < taps.length; index++) addresses[index] = planes.at(...taps[index]);
  return list;
}

/** Weighted sums of planes, each by its own row of weights. */
export class Mixes {
  /** For each four rows, each term's weights. */
  private readonly weights: Float32Array;

  constructor(rows: readonly (readonly number[])[]) {
    const terms = rows[0].length;
    this.weights = new Float32Array(roundUp(rows.length, 4) * terms);
    rows.forEach((row, out) => {
      for (let term = 0; term < terms; term++) this.weights[4 * ((out >> 2) * terms + term) + (out & 3)] = row[term];
    });
  }

  /** Adds each sum to its own of `outs`. Up to seven floats past each row are summed too, so the grid needs a padding of eight. */
  addTo(planes: Planes, outs: readonly Tap[], terms: readonly Tap[]): void {
    const { heap, kernels, shape } = planes;
    const groups = Math.ceil(outs.length / 4);
    // A group that is not full adds zeros to its last.
    const targets = Array.from({ length: 4 * groups }, (_, index) => outs[Math.min(index, outs.length - 1)]);
    heap.scoped(() => {
      const sources = listTaps(planes, terms);
      kernels.addMixes(listTaps(planes, targets), groups, sources, heap.store(this.weights), terms.length, ...shape);
    });
  }
}
