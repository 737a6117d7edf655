// Between an image and a coarser grid of knots. Pixel (x, y) lies at (left + x·step, top + y·step) among the knots,
// or at their edge if that is outside. `buffer` has room for four rows of the image.
import { add, all, at, between, clearTail, get, mad, put, sub, sumOfLanes } from '../simd';

function placeOf(start: f32, index: i32, step: f32, count: i32): f32 {
  const place = start + <f32>index * step;
  return place > 0 ? (place < <f32>(count - 1) ? place : <f32>(count - 1)) : 0;
}

function cellOf(place: f32, count: i32): i32 {
  return min(<i32>place, count - 2);
}

/** For each pixel of a row, the offset of its cell's first knot, and a row further on, how far past that knot it lies. */
function placeColumns(out: usize, stride: i32, width: i32, columns: i32, left: f32, step: f32): void {
  for (let x = 0; x < width; x++) {
    const place = placeOf(left, x, step, columns);
    const cell = cellOf(place, columns);
    store<i32>(at(out, x), cell << 2);
    store<f32>(at(out + stride, x), place - <f32>cell);
  }
  // The rest of the last vector belongs to no cell.
  for (let x = width; (x & 3) !== 0; x++) store<i32>(at(out, x), -4);
}

function widenRow(out: usize, knots: usize, width: i32, places: usize, stride: i32): void {
  for (let i: usize = 0, end = (<usize>width) << 2; i < end; i += 16) {
    const cells = places + i;
    const a = knots + load<i32>(cells);
    const b = knots + load<i32>(cells, 4);
    const c = knots + load<i32>(cells, 8);
    put(out + i, between(a, b, c, knots + load<i32>(cells, 12), get(cells + stride)));
  }
}

/** out = the knots' values, interpolated. */
export function interpolateKnots(
  out: usize,
  width: i32,
  height: i32,
  stride: i32,
  knots: usize,
  columns: i32,
  rows: i32,
  knotStride: i32,
  left: f32,
  top: f32,
  step: f32,
  buffer: usize,
): void {
  let upper = buffer;
  let lower = buffer + stride;
  const places = buffer + 2 * stride;
  placeColumns(places, stride, width, columns, left, step);
  let present = -2;
  for (let y = 0; y < height; y++) {
    const place = placeOf(top, y, step, rows);
    const cell = cellOf(place, rows);
    if (cell !== present) {
      const spare = upper;
      upper = lower;
      lower = spare;
      if (cell !== present + 1) widenRow(upper, knots + cell * knotStride, width, places, stride);
      widenRow(lower, knots + (cell + 1) * knotStride, width, places, stride);
      present = cell;
    }
    const share = all(place - <f32>cell);
    const row = out + y * stride;
    for (let i: usize = 0, end = (<usize>width) << 2; i < end; i += 16) {
      put(row + i, mad(get(upper + i), share, sub(get(lower + i), get(upper + i))));
    }
    clearTail(row, width);
  }
}

function addToCell(knot: usize, whole: v128, after: v128): void {
  const second = sumOfLanes(after);
  store<f32>(knot, load<f32>(knot) + sumOfLanes(whole) - second);
  store<f32>(knot, load<f32>(knot, 4) + second, 4);
}

/** The adjoint of `widenRow`. It leaves the row zero. */
function narrowRow(knots: usize, row: usize, width: i32, places: usize, stride: i32): void {
  let present = load<i32>(places);
  let whole = all(0);
  let after = all(0);
  for (let i: usize = 0, end = (<usize>width) << 2; i < end; i += 16) {
    const cells = get(places + i);
    const values = get(row + i);
    const moments = f32x4.mul(values, get(places + stride + i));
    const last = load<i32>(places + min<usize>(i + 12, end - 4));
    for (;;) {
      const isOwn = i32x4.eq(cells, i32x4.splat(present));
      whole = add(whole, v128.and(isOwn, values));
      after = add(after, v128.and(isOwn, moments));
      if (present === last) break;
      inline.always(addToCell(knots + present, whole, after));
      whole = after = all(0);
      present += 4;
    }
  }
  addToCell(knots + present, whole, after);
  memory.fill(row, 0, (width + 4) << 2);
}

/** knots += the adjoint of `interpolateKnots`, applied to the product of two images. `buffer` comes zero. */
export function gatherKnots(
  first: usize,
  second: usize,
  width: i32,
  height: i32,
  stride: i32,
  knots: usize,
  columns: i32,
  rows: i32,
  knotStride: i32,
  left: f32,
  top: f32,
  step: f32,
  buffer: usize,
): void {
  let upper = buffer;
  let lower = buffer + stride;
  const places = buffer + 2 * stride;
  placeColumns(places, stride, width, columns, left, step);
  let present = cellOf(placeOf(top, 0, step, rows), rows);
  for (let y = 0; y < height; y++) {
    const place = placeOf(top, y, step, rows);
    for (const cell = cellOf(place, rows); present < cell; present++) {
      narrowRow(knots + present * knotStride, upper, width, places, stride);
      const spare = upper;
      upper = lower;
      lower = spare;
    }
    const share = place - <f32>present;
    for (let i: usize = 0, end = (<usize>width) << 2; i < end; i += 16) {
      const value = f32x4.mul(get(first + y * stride + i), get(second + y * stride + i));
      put(upper + i, mad(get(upper + i), all(1 - share), value));
      put(lower + i, mad(get(lower + i), all(share), value));
    }
  }
  narrowRow(knots + present * knotStride, upper, width, places, stride);
  narrowRow(knots + (present + 1) * knotStride, lower, width, places, stride);
}
