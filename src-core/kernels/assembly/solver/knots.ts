// Between an image and a coarser grid of knots. Pixel (x, y) lies at (left + x·step, top + y·step) among the knots,
// or at their edge if that is outside. `buffer` has room for two rows of the image.
import { all, at, clearTail, get, mad, put, sub } from '../simd';

function placeOf(start: f32, index: i32, step: f32, count: i32): f32 {
  const place = start + <f32>index * step;
  return place > 0 ? (place < <f32>(count - 1) ? place : <f32>(count - 1)) : 0;
}

function cellOf(place: f32, count: i32): i32 {
  return min(<i32>place, count - 2);
}

function widenRow(out: usize, knots: usize, width: i32, columns: i32, left: f32, step: f32): void {
  for (let x = 0; x < width; x++) {
    const place = placeOf(left, x, step, columns);
    const cell = cellOf(place, columns);
    const before = load<f32>(at(knots, cell));
    store<f32>(at(out, x), before + (place - <f32>cell) * (load<f32>(at(knots, cell), 4) - before));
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
  let present = -2;
  for (let y = 0; y < height; y++) {
    const place = placeOf(top, y, step, rows);
    const cell = cellOf(place, rows);
    if (cell !== present) {
      const spare = upper;
      upper = lower;
      lower = spare;
      if (cell !== present + 1) widenRow(upper, knots + cell * knotStride, width, columns, left, step);
      widenRow(lower, knots + (cell + 1) * knotStride, width, columns, left, step);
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

/** The adjoint of `widenRow`. It leaves the row zero. */
function narrowRow(knots: usize, row: usize, width: i32, columns: i32, left: f32, step: f32): void {
  let present = cellOf(placeOf(left, 0, step, columns), columns);
  let whole: f32 = 0;
  let after: f32 = 0;
  for (let x = 0; x <= width; x++) {
    const place = placeOf(left, x, step, columns);
    const cell = cellOf(place, columns);
    if (cell !== present || x === width) {
      const knot = at(knots, present);
      store<f32>(knot, load<f32>(knot) + whole - after);
      store<f32>(knot, load<f32>(knot, 4) + after, 4);
      present = cell;
      whole = after = 0;
    }
    const value = load<f32>(at(row, x));
    whole += value;
    after += value * (place - <f32>cell);
  }
  memory.fill(row, 0, (width + 4) << 2);
}

/** knots += the adjoint of `interpolateKnots`, applied to the product of two images. `buffer` comes and goes zero. */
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
  let present = cellOf(placeOf(top, 0, step, rows), rows);
  for (let y = 0; y < height; y++) {
    const place = placeOf(top, y, step, rows);
    for (const cell = cellOf(place, rows); present < cell; present++) {
      narrowRow(knots + present * knotStride, upper, width, columns, left, step);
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
  narrowRow(knots + present * knotStride, upper, width, columns, left, step);
  narrowRow(knots + (present + 1) * knotStride, lower, width, columns, left, step);
}
