import type { Rectangle } from './picture.ts';
import type { Box } from './regions.ts';
import { sharedSamples } from './stack.ts';

/** A square grid of points over a picture. The first is at (x, y), in that picture's pixels. */
export interface Knots {
  readonly x: number;
  readonly y: number;
  readonly spacing: number;
  readonly columns: number;
  readonly rows: number;
}

/** A quantity that is bilinear between knots, and constant beyond them. */
export interface KnotField extends Knots {
  readonly values: Float32Array;
}

/** A displacement, in pixels, that is bilinear between knots. */
export interface Mesh extends Knots {
  readonly across: Float32Array;
  readonly down: Float32Array;
}

export function knotsOver({ x, y, width, height }: Rectangle, spacing: number): Knots {
  const along = (length: number): number => Math.max(2, Math.ceil((length - 1) / spacing) + 1);
  return { x, y, spacing, columns: along(width), rows: along(height) };
}

/** The pixels from the first knot to the last. */
export function areaUnder({ x, y, spacing, columns, rows }: Knots): Rectangle {
  return { x, y, width: (columns - 1) * spacing + 1, height: (rows - 1) * spacing + 1 };
}

/** Zero everywhere. Shared memory that is no longer used does not prompt the collector, so what stays on one thread does without. */
export function createField({ x, y, spacing, columns, rows }: Knots, isShared: boolean = true): KnotField {
  const values = isShared ? sharedSamples(Float32Array, columns * rows) : new Float32Array(columns * rows);
  return { x, y, spacing, columns, rows, values };
}

/** See `createField`. */
export function createMesh(knots: Knots, isShared: boolean = true): Mesh {
  const { x, y, spacing, columns, rows, values } = createField(knots, isShared);
  return { x, y, spacing, columns, rows, across: values, down: createField(knots, isShared).values };
}

export function forEachKnot(
  { x, y, spacing, columns, rows }: Knots,
  visit: (x: number, y: number, knot: number) => void,
): void {
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++)
      visit(x + column * spacing, y + row * spacing, row * columns + column);
  }
}

/** Comparisons are several times as fast as Math.min and Math.max, which must mind −0. */
export function placeAlong(place: number, count: number): number {
  if (place < 0) return 0;
  if (place > count - 1) return count - 1;
  return place;
}

export function interpolateAt(knots: Knots, values: Float32Array, x: number, y: number): number {
  const { columns, rows, spacing } = knots;
  const u = placeAlong((x - knots.x) / spacing, columns);
  const v = placeAlong((y - knots.y) / spacing, rows);
  const column = Math.min(columns - 2, u | 0);
  const row = Math.min(rows - 2, v | 0);
  const at = row * columns + column;
  const upper = values[at] + (u - column) * (values[at + 1] - values[at]);
  const lower = values[at + columns] + (u - column) * (values[at + columns + 1] - values[at + columns]);
  return upper + (v - row) * (lower - upper);
}

export function resampleValues(from: Knots, values: Float32Array, onto: Knots, out: Float32Array): void {
  forEachKnot(onto, (x, y, knot) => {
    out[knot] = interpolateAt(from, values, x, y);
  });
}

const reaches = new WeakMap<Mesh, number>();

/** The longest displacement along either axis, of a mesh that no longer changes. */
function reachOf(mesh: Mesh): number {
  let reach = reaches.get(mesh);
  if (reach === undefined) {
    reach = 0;
    for (const values of [mesh.across, mesh.down]) {
      for (let knot = 0; knot < values.length; knot++) {
        const length = Math.abs(values[knot]);
        if (length > reach) reach = length;
      }
    }
    reaches.set(mesh, reach);
  }
  return reach;
}

/** The knots, by column and row, of the cells that touch a box. There is always a cell. */
export function knotsAround(knots: Knots, { left, top, right, bottom }: Box): Rectangle {
  const span = (from: number, to: number, origin: number, count: number): number[] => {
    const first = Math.max(0, Math.min(count - 2, Math.floor((from - origin) / knots.spacing)));
    return [first, Math.max(first + 1, Math.min(count - 1, Math.ceil((to - origin) / knots.spacing))) - first + 1];
  };
  const [x, width] = span(left, right, knots.x, knots.columns);
  const [y, height] = span(top, bottom, knots.y, knots.rows);
  return { x, y, width, height };
}

/** A box around every point that the mesh moves into `target`. It is inside out if there is none. */
export function sourceOf(mesh: Mesh, target: Box): Box {
  const { across, down, columns, spacing } = mesh;
  const reach = reachOf(mesh);
  const near = knotsAround(mesh, {
    left: target.left - reach,
    top: target.top - reach,
    right: target.right + reach,
    bottom: target.bottom + reach,
  });
  const meets = (
    values: Float32Array,
    knot: number,
    start: number,
    step: number,
    other: number,
    low: number,
    high: number,
  ): boolean => {
    const first = Math.min(values[knot], values[knot + other]);
    const last = Math.max(values[knot + step], values[knot + step + other]);
    return start + first <= high && start + last + spacing >= low;
  };
  const lands = (column: number, row: number): boolean =>
    meets(down, row * columns + column, mesh.y + row * spacing, columns, 1, target.top, target.bottom) &&
    meets(across, row * columns + column, mesh.x + column * spacing, 1, columns, target.left, target.right);
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let row = near.y; row < near.y + near.height - 1; row++) {
    let first = near.x;
    let last = near.x + near.width - 2;
    while (first <= last && !lands(first, row)) first++;
    if (first > last) continue;
    while (!lands(last, row)) last--;
    left = Math.min(left, mesh.x + first * spacing);
    right = Math.max(right, mesh.x + (last + 1) * spacing);
    top = Math.min(top, mesh.y + row * spacing);
    bottom = mesh.y + (row + 1) * spacing;
  }
  return { left, top, right, bottom };
}

/** The rms length of the displacements, in pixels. */
export function departureOf({ across, down }: Mesh): number {
  let squares = 0;
  for (let knot = 0; knot < across.length; knot++) squares += across[knot] ** 2 + down[knot] ** 2;
  return Math.sqrt(squares / across.length);
}
