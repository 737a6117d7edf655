import type { Lattice } from '../image/lattice.ts';
import type { ProfileTable } from './profile.ts';

/** Some of a frame's pixels, row by row: the lattice leads from their places here to those in the frame. */
export interface Canvas extends Lattice {
  readonly width: number;
  readonly height: number;
  readonly stride: number;
}

/** A star is drawn as far as it gives a pixel this share of the noise. */
export const FAINTEST_LIGHT = 0.03;

/** Calls `visit` for each row of the pixels within `reach` of a place in the frame, with its first pixel's offset. */
export function forEachRowNear(
  { x: left, y: top, step, width, height, stride }: Canvas,
  place: readonly number[],
  reach: number,
  visit: (first: number, end: number, across: number, down: number) => void,
): void {
  const x = place[0];
  const y = place[1];
  const lastRow = Math.min(height - 1, (y + reach - top) / step);
  for (let row = Math.max(0, Math.ceil((y - reach - top) / step)); row <= lastRow; row++) {
    const down = top + row * step - y;
    const half = Math.sqrt(Math.max(0, reach * reach - down * down));
    const first = Math.max(0, Math.ceil((x - half - left) / step));
    const end = Math.min(width, Math.floor((x + half - left) / step) + 1);
    if (first < end) visit(row * stride + first, row * stride + end, left + first * step - x, down);
  }
}

export function addStarlight(
  out: Float32Array,
  canvas: Canvas,
  table: ProfileTable,
  place: readonly number[],
  flux: number,
  reach: number,
): void {
  const { step } = canvas;
  forEachRowNear(canvas, place, reach, (first, end, across, down) => {
    table.addRow(out, first, end, across, down, step, flux);
  });
}
