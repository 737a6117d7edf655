import type { Heap, Pointer } from './heap.ts';
import { NO_POINTER } from './heap.ts';
import type { Planes } from './planes.ts';

/** A plane as seen from each pixel: its value `x` to the right and `y` below. */
export type Tap = readonly [plane: Pointer, x: number, y: number];

/** The square around a pixel, row by row, with its taps `gap` apart. A negative gap turns a filter into its adjoint. */
export function tapsAround(plane: Pointer, radius: number, gap: number = 1): Tap[] {
  const steps = Array.from({ length: 2 * radius + 1 }, (_, index) => (index - radius) * gap);
  return steps.flatMap((y) => steps.map((x): Tap => [plane, x, y]));
}

export function storeAddresses(heap: Heap, addresses: readonly Pointer[]): Pointer {
  const pointer = heap.allocate(addresses.length);
  heap.integers(pointer, addresses.length).set(addresses);
  return pointer;
}

/** For each four rows: their constants, which follow the `terms` weights if there are any, then each term's weights. */
export function packByFours(rows: readonly (readonly number[])[], terms: number): Float32Array {
  const length = terms + 1;
  const packed = new Float32Array(rows.length * length);
  rows.forEach((row, out) => {
    const first = 4 * (out >> 2) * length + (out & 3);
    for (let term = 0; term < row.length; term++) packed[first + 4 * ((term + 1) % length)] = row[term];
  });
  return packed;
}

/**
 * Each of `outs` = Σ weight · tap, by its own row of weights, plus any constant at the row's end. There is one, or a
 * multiple of four. `margin` pixels of the padding are filled too. The grid needs a padding of eight.
 */
export function mix(
  planes: Planes,
  outs: readonly Pointer[],
  taps: readonly Tap[],
  rows: readonly (readonly number[])[],
  margin: number = 0,
): void {
  const { heap, kernels, grid, shape } = planes;
  const list = (items: readonly Tap[]): Pointer =>
    storeAddresses(
      heap,
      items.map(([plane, x, y]) => planes.at(plane, x - margin, y - margin)),
    );
  const rest = [taps.length, grid.width + 2 * margin, grid.height + 2 * margin, shape[2]] as const;
  heap.scoped(() => {
    if (outs.length === 1) {
      kernels.sumTaps(planes.at(outs[0], -margin, -margin), NO_POINTER, list(taps), heap.store(rows[0]), ...rest);
      return;
    }
    const weights = heap.store(packByFours(rows, taps.length));
    kernels.mixMany(list(outs.map((plane) => [plane, 0, 0])), outs.length / 4, list(taps), weights, ...rest);
  });
}
