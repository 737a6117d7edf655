import type { Homography } from '../image/homography.ts';
import { compose, invert, mapPoint } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import type { Frame } from '../image/stack.ts';
import type { Warp } from '../image/warp.ts';

/** Every `step`-th pixel of a frame from (x, y): all of them, or one colour's corner of a mosaic. */
export interface Lattice {
  readonly x: number;
  readonly y: number;
  readonly step: 1 | 2;
}

/** Which pixels are read, and the mix of their colours that makes each channel. */
export interface Reading {
  readonly lattices: readonly Lattice[];
  readonly mixes: readonly (readonly number[])[];
}

export function latticeToReference({ homography }: Warp, { x, y, step }: Lattice): Homography {
  return compose(homography, [step, 0, x, 0, step, y, 0, 0, 1]);
}

/** The lattice's pixels that may fall on a tile, with `spare` more for later corrections. Null if none do. */
export function footprint(
  frame: Frame,
  lattice: Lattice,
  toTile: Homography,
  tile: { width: number; height: number },
  spare: number,
): Rectangle | null {
  const fromTile = invert(toTile);
  const corners = [-0.5, tile.width - 0.5].flatMap((x) =>
    [-0.5, tile.height - 0.5].map((y) => mapPoint(fromTile, x, y)),
  );
  const span = (axis: number, length: number): number[] => [
    Math.max(0, Math.ceil(Math.min(...corners.map((corner) => corner[axis]))) - spare),
    Math.min(Math.ceil(length / lattice.step), Math.ceil(Math.max(...corners.map((corner) => corner[axis]))) + spare),
  ];
  const [x, right] = span(0, frame.width - lattice.x);
  const [y, bottom] = span(1, frame.height - lattice.y);
  return right > x && bottom > y ? { x, y, width: right - x, height: bottom - y } : null;
}
