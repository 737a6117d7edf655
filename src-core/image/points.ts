// Many points at once. A loop that calls nothing is several times as fast as one that maps each point by itself.

import type { Homography } from './homography.ts';
import { type Knots, type Mesh, placeAlong } from './mesh.ts';

export type Points = readonly [xs: Float64Array, ys: Float64Array];

/** Lends lists of points, which last until it is next called. Fresh ones for each of a video's frames would fill memory. */
export type PointLender = (lists: number, length: number) => Points[];

export function createPointLender(): PointLender {
  let room = new Float64Array(0);
  return (lists, length) => {
    if (room.length < 2 * lists * length) room = new Float64Array(2 * lists * length);
    const axis = (index: number): Float64Array => room.subarray(index * length, (index + 1) * length);
    return Array.from({ length: lists }, (_, list) => [axis(2 * list), axis(2 * list + 1)]);
  };
}

export function copyPoints([xs, ys]: Points, from: Points): void {
  xs.set(from[0]);
  ys.set(from[1]);
}

/** Writes where the knots lie, row by row. */
export function placeOnKnots([xs, ys]: Points, { x, y, spacing, columns, rows }: Knots): void {
  for (let row = 0, knot = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, knot++) {
      xs[knot] = x + column * spacing;
      ys[knot] = y + row * spacing;
    }
  }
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

/** out = the points, each moved by `gain` times the mesh's displacement at its partner in `at`, which is not `out`. */
export function displace(out: Points, points: Points, gain: number, mesh: Mesh, at: Points): void {
  copyPoints(out, points);
  addInterpolated(out[0], gain, mesh, mesh.across, at);
  addInterpolated(out[1], gain, mesh, mesh.down, at);
}
