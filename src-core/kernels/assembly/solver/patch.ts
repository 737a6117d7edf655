// A patch is a rectangle of one frame. Its layout on the heap: nine floats, the homography from its pixels to the
// tile's; then whole numbers: its width, height and stride, the tile's, and whether the tile is periodic; then the
// addresses of two planes that hold where its pixels fall, across and down, in place of that map, or zeros.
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

function mapAlong(patch: usize, axis: i32, columns: v128, rows: v128): v128 {
  return f32x4.div(
    inline.always(applyRow(patch + 12 * axis, columns, rows)),
    inline.always(applyRow(patch + 24, columns, rows)),
  );
}

function columnsFrom(x: i32): v128 {
  return add(all(<f32>x), f32x4(0, 1, 2, 3));
}

/** The patch's two planes come as each pixel's displacement before the map, and go as where it falls. */
export function placePixels(patch: usize): void {
  for (let y = 0, height = patchHeight(patch); y < height; y++) {
    const across = load<usize>(patch, 64) + y * patchStride(patch);
    const down = load<usize>(patch, 68) + y * patchStride(patch);
    for (let x = 0, width = patchWidth(patch); x < width; x += 4) {
      const columns = add(columnsFrom(x), get(across + (x << 2)));
      const rows = add(all(<f32>y), get(down + (x << 2)));
      put(across + (x << 2), inline.always(mapAlong(patch, 0, columns, rows)));
      put(down + (x << 2), inline.always(mapAlong(patch, 1, columns, rows)));
    }
  }
}

/** Where pixels x…x+3 of row y fall along one axis (0 or 1) of the tile. */
function project(patch: usize, axis: i32, x: i32, y: i32): v128 {
  const places = load<usize>(patch + 4 * axis, 64);
  if (places !== 0) return get(places + y * patchStride(patch) + (x << 2));
  return inline.always(mapAlong(patch, axis, columnsFrom(x), all(<f32>y)));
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

function nearest(patch: usize, axis: i32, x: i32, y: i32): v128 {
  // Adding 1.5·2²³ leaves a small whole number in the low bits.
  return i32x4.sub(add(inline.always(heldPosition(patch, axis, x, y)), all(12582912)), i32x4.splat(0x4b400000));
}

/** The offsets, in bytes, of the tile's pixels that are nearest to pixels x…x+3 of row y. */
export function nearestCells(patch: usize, x: i32, y: i32): v128 {
  const rows = i32x4.mul(inline.always(nearest(patch, 1, x, y)), i32x4.splat(tileStride(patch)));
  return i32x4.add(rows, i32x4.shl(inline.always(nearest(patch, 0, x, y)), 2));
}

/** Bytes that `locate` writes for each axis: four pixels' cells, then the four spline weights of each pixel. */
export const AXIS_BYTES: usize = 80;

/**
 * Writes `heldPosition` for a row, at the start of each four pixels' room for each axis. Pixels that were moved to the
 * tile's edge must carry no weight.
 */
export function placeRow(spots: usize, patch: usize, y: i32): void {
  const width = patchWidth(patch);
  if (load<i32>(patch, 60) !== 0) {
    for (let x = 0, spot = spots; x < width; x += 4, spot += 2 * AXIS_BYTES) {
      put(spot, inline.always(heldPosition(patch, 0, x, y)));
      put(spot + AXIS_BYTES, inline.always(heldPosition(patch, 1, x, y)));
    }
    return;
  }
  const right = sub(tileLength(patch, 0), all(0.5));
  const bottom = sub(tileLength(patch, 1), all(0.5));
  const least = all(-0.5);
  if (load<usize>(patch, 64) !== 0) {
    const across = load<usize>(patch, 64) + y * patchStride(patch);
    const down = load<usize>(patch, 68) + y * patchStride(patch);
    for (let x = 0, spot = spots; x < width; x += 4, spot += 2 * AXIS_BYTES) {
      put(spot, f32x4.pmin(right, f32x4.pmax(least, get(across + (x << 2)))));
      put(spot + AXIS_BYTES, f32x4.pmin(bottom, f32x4.pmax(least, get(down + (x << 2)))));
    }
    return;
  }
  const rows = all(<f32>y);
  const four = all(4);
  let columns = columnsFrom(0);
  for (let x = 0, spot = spots; x < width; x += 4, spot += 2 * AXIS_BYTES) {
    const depth = inline.always(applyRow(patch + 24, columns, rows));
    const across = f32x4.div(inline.always(applyRow(patch, columns, rows)), depth);
    const down = f32x4.div(inline.always(applyRow(patch + 12, columns, rows)), depth);
    put(spot, f32x4.pmin(right, f32x4.pmax(least, across)));
    put(spot + AXIS_BYTES, f32x4.pmin(bottom, f32x4.pmax(least, down)));
    columns = add(columns, four);
  }
}

/**
 * Writes the first spline coefficient that each of four pixels touches along one axis, and their weights: those of
 * the cubic B-spline, or of its slope.
 */
export function locate(out: usize, place: v128, slope: bool): void {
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
