// Many points at once. A loop that calls nothing is several times as fast as one that maps each point by itself.

import type { Homography } from './homography.ts';
import { type Knots, type Mesh, placeAlong } from './mesh.ts';

export type Points = readonly [xs: Float64Array, ys: Float64Array];

/** Where the knots lie, row by row. */
export function pointsOf({ x, y, spacing, columns, rows }: Knots): Points {
  const [xs, ys] = [new Float64Array(columns * rows), new Float64Array(columns * rows)];
  for (let row = 0, knot = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, knot++) {
      xs[knot] = x + column * spacing;
      ys[knot] = y + row * spacing;
    }
  }
  return [xs, ys];
}

/** In place. */
export function mapPoints([a, b, c, d, e, f, g, h, i]: Homography, [xs, ys]: Points): void {
  for (let point = 0; point < xs.length; point++) {
    const x = xs[point];
    const y = ys[point];
    const depth = g * x + h * y + i;
    xs[point] = (a * x + b * y + c) / depth;
    ys[point] = (d * x + e * y + f) / depth;
  }
}

/** out += gain · the values on some knots, interpolated at each point. */
export function addInterpolated(
  out: Float32Array | Float64Array,
  gain: number,
  { x, y, spacing, columns, rows }: Knots,
  values: Float32Array,
  [xs, ys]: Points,
): void {
  const density = 1 / spacing;
  for (let point = 0; point < xs.length; point++) {
    const u = placeAlong((xs[point] - x) * density, columns);
    const v = placeAlong((ys[point] - y) * density, rows);
    const column = Math.min(columns - 2, u | 0);
    const row = Math.min(rows - 2, v | 0);
    const at = row * columns + column;
    const upper = values[at] + (u - column) * (values[at + 1] - values[at]);
    const lower = values[at + columns] + (u - column) * (values[at + columns + 1] - values[at + columns]);
    out[point] += gain * (upper + (v - row) * (lower - upper));
  }
}

/** The points, each moved by `gain` times the mesh's displacement at its partner in `at`. */
export function displaced([xs, ys]: Points, gain: number, mesh: Mesh, at: Points): Points {
  const moved = [xs.slice(), ys.slice()] as const;
  addInterpolated(moved[0], gain, mesh, mesh.across, at);
  addInterpolated(moved[1], gain, mesh, mesh.down, at);
  return moved;
}
