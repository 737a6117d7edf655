// A patch is a rectangle of one frame. Its layout on the heap: nine floats, the homography from its pixels to the
// tile's; then whole numbers: its width, height and stride, the tile's, and whether the tile is periodic; then the
// addresses of two planes that displace its pixels across and down before that map, or zeros.
import { add, all, get, mad, mul, put, sub } from '../simd';

export function patchWidth(patch: usize): i32 {
  return load<i32>(patch, 36);
}

export function patchHeight(patch: usize): i32 {
  return load<i32>(patch, 40);
}

export function patchStride(patch: usize): i32 {
  return load<i32>(patch, 44);
}

export function tileStride(patch: usize): i32 {
  return load<i32>(patch, 56);
}

function applyRow(row: usize, x: v128, y: v128): v128 {
  return mad(mad(v128.load32_splat(row + 8), v128.load32_splat(row), x), v128.load32_splat(row + 4), y);
}

/** Where pixels x…x+3 of row y fall along one axis (0 or 1) of the tile. */
function project(patch: usize, axis: i32, x: i32, y: i32): v128 {
  let columns = add(all(<f32>x), f32x4(0, 1, 2, 3));
  let rows = all(<f32>y);
  const across = load<usize>(patch, 64);
  if (across !== 0) {
    const offset = y * patchStride(patch) + (x << 2);
    columns = add(columns, get(across + offset));
    rows = add(rows, get(load<usize>(patch, 68) + offset));
  }
  return f32x4.div(
    inline.always(applyRow(patch + 12 * axis, columns, rows)),
    inline.always(applyRow(patch + 24, columns, rows)),
  );
}

function tileLength(patch: usize, axis: i32): v128 {
  return all(<f32>load<i32>(patch + 4 * axis, 48));
}

/** The same in the tile, wrapped into it if it is periodic. */
export function position(patch: usize, axis: i32, x: i32, y: i32): v128 {
  const place = inline.always(project(patch, axis, x, y));
  if (load<i32>(patch, 60) === 0) return place;
  const length = tileLength(patch, axis);
  return sub(place, mul(length, f32x4.floor(f32x4.div(add(place, all(0.5)), length))));
}

/** The same, with pixels outside the tile moved to its edge. */
export function heldPosition(patch: usize, axis: i32, x: i32, y: i32): v128 {
  const highest = sub(tileLength(patch, axis), all(0.5));
  return f32x4.pmin(highest, f32x4.pmax(all(-0.5), inline.always(position(patch, axis, x, y))));
}

/** Bytes that `locate` writes for each axis: four pixels' cells, then the four spline weights of each pixel. */
export const AXIS_BYTES: usize = 80;

/**
 * Writes the first spline coefficient that each of four pixels touches along one axis, and their weights: those of
 * the cubic B-spline, or of its slope. Pixels outside the tile are moved to its edge, and must carry no weight.
 */
export function locate(out: usize, patch: usize, axis: i32, x: i32, y: i32, slope: bool): void {
  const place = inline.always(heldPosition(patch, axis, x, y));
  const cell = f32x4.floor(place);
  const t = sub(place, cell);
  const u = sub(all(1), t);
  const t2 = mul(t, t);
  const u2 = mul(u, u);
  let w0: v128;
  let w1: v128;
  let w2: v128;
  let w3: v128;
  if (slope) {
    w0 = mul(u2, all(-0.5));
    w1 = mul(t, mad(all(-2), t, all(1.5)));
    w2 = mul(u, mad(all(2), u, all(-1.5)));
    w3 = mul(t2, all(0.5));
  } else {
    w0 = mul(u2, mul(u, all(1.0 / 6)));
    w1 = mad(all(2.0 / 3), t2, mad(all(-1), t, all(0.5)));
    w2 = mad(all(2.0 / 3), u2, mad(all(-1), u, all(0.5)));
    w3 = mul(t2, mul(t, all(1.0 / 6)));
  }
  // Adding 1.5·2²³ leaves a small whole number in the low bits.
  put(out, i32x4.sub(add(cell, all(12582912)), i32x4.splat(0x4b400001)));
  const lowFirst = f32x4.shuffle(w0, w1, 0, 4, 1, 5);
  const lowSecond = f32x4.shuffle(w2, w3, 0, 4, 1, 5);
  const highFirst = f32x4.shuffle(w0, w1, 2, 6, 3, 7);
  const highSecond = f32x4.shuffle(w2, w3, 2, 6, 3, 7);
  v128.store(out, f64x2.shuffle(lowFirst, lowSecond, 0, 2), 16);
  v128.store(out, f64x2.shuffle(lowFirst, lowSecond, 1, 3), 32);
  v128.store(out, f64x2.shuffle(highFirst, highSecond, 0, 2), 48);
  v128.store(out, f64x2.shuffle(highFirst, highSecond, 1, 3), 64);
}
