import type { Lattice } from '../../image/lattice.ts';
import type { Pointer } from '../../kernels/heap.ts';
import type { Patch } from '../../kernels/patch.ts';
import type { ProfileTable } from './profile.ts';

/** Some of a frame's pixels, row by row: the lattice leads from their places here to those in the frame. */
export interface Canvas extends Lattice {
  readonly width: number;
  readonly height: number;
  readonly stride: number;
  /** What the kernels know of it. */
  readonly layout: Pointer;
}

/** A star is drawn as far as it gives a pixel this share of the noise. */
export const FAINTEST_LIGHT = 0.03;

/** It lives in the caller's scope of the heap. */
export function canvasOf({ planes: { grid, heap }, pixels }: Patch): Canvas {
  const { width, height, stride } = grid;
  const layout = heap.allocate(4);
  heap.integers(layout, 4).set([width, height, stride, pixels.step]);
  return { x: pixels.x, y: pixels.y, step: pixels.step, width, height, stride, layout };
}

/** `place` is in the frame, and `noise` is its sky's. */
export function addStarlight(
  out: Pointer,
  canvas: Canvas,
  table: ProfileTable,
  place: readonly number[],
  flux: number,
  noise: number,
): void {
  table.kernels.addStarlight(
    out,
    canvas.layout,
    table.pointer,
    place[0] - canvas.x,
    place[1] - canvas.y,
    flux,
    FAINTEST_LIGHT * noise,
  );
}
