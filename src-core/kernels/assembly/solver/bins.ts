// Square bins over a tile, `fineness` to a pixel along each axis, row by row. Each has four floats: the sum of its
// pixels' weights, and the weighted sums of how far across and down they lie in it, and of their values.
import { add, all, clearTail, get, mad, mul, put, sub } from '../simd';
import { patchHeight, patchStride, patchWidth, position } from './patch';

function addToBin(bin: usize, sums: v128): void {
  put(bin, add(get(bin), sums));
}

/** Where pixels x…x+3 of row y fall along one axis, in bins. */
function placeAmongBins(patch: usize, axis: i32, x: i32, y: i32, fineness: v128): v128 {
  return mul(add(inline.always(position(patch, axis, x, y)), all(0.5)), fineness);
}

function binAt(place: v128, last: v128): v128 {
  return f32x4.pmin(last, f32x4.pmax(all(0), f32x4.floor(place)));
}

/** Adds a patch's pixels to their bins, and writes each one's offset among those to `cells`. */
export function addToBins(
  bins: usize,
  columns: i32,
  rows: i32,
  fineness: f32,
  cells: usize,
  weights: usize,
  values: usize,
  patch: usize,
): void {
  const scale = all(fineness);
  const rowLength = all(<f32>columns);
  const lastColumn = all(<f32>(columns - 1));
  const lastRow = all(<f32>(rows - 1));
  for (let y = 0, height = patchHeight(patch), width = patchWidth(patch); y < height; y++) {
    for (let x = 0, i = y * patchStride(patch); x < width; x += 4, i += 16) {
      const across = inline.always(placeAmongBins(patch, 0, x, y, scale));
      const down = inline.always(placeAmongBins(patch, 1, x, y, scale));
      const column = inline.always(binAt(across, lastColumn));
      const row = inline.always(binAt(down, lastRow));
      // Adding 2²³ leaves a whole number in the low bits, and the shift drops the others.
      const offsets = i32x4.shr_u(i32x4.shl(add(mad(column, row, rowLength), all(8388608)), 9), 5);
      put(cells + i, offsets);
      const weight = get(weights + i);
      const counts = f32x4.gt(weight, all(0));
      const right = v128.and(counts, mul(weight, sub(across, column)));
      const below = v128.and(counts, mul(weight, sub(down, row)));
      const value = mul(weight, get(values + i));
      const lowFirst = f32x4.shuffle(weight, right, 0, 4, 1, 5);
      const lowSecond = f32x4.shuffle(below, value, 0, 4, 1, 5);
      const highFirst = f32x4.shuffle(weight, right, 2, 6, 3, 7);
      const highSecond = f32x4.shuffle(below, value, 2, 6, 3, 7);
      addToBin(bins + load<i32>(cells + i), f64x2.shuffle(lowFirst, lowSecond, 0, 2));
      addToBin(bins + load<i32>(cells + i, 4), f64x2.shuffle(lowFirst, lowSecond, 1, 3));
      addToBin(bins + load<i32>(cells + i, 8), f64x2.shuffle(highFirst, highSecond, 0, 2));
      addToBin(bins + load<i32>(cells + i, 12), f64x2.shuffle(highFirst, highSecond, 1, 3));
    }
  }
}

/** out = the mean that `sums` and `weights` give, less one half: from the middle of a bin to its pixels' centroid. */
export function centreInBins(out: usize, sums: usize, weights: usize, width: i32, height: i32, stride: i32): void {
  for (let y = 0; y < height; y++) {
    for (let i = y * stride, end = i + (width << 2); i < end; i += 16) {
      const weight = get(weights + i);
      put(out + i, v128.and(f32x4.gt(weight, all(0)), sub(f32x4.div(get(sums + i), weight), all(0.5))));
    }
    clearTail(out + y * stride, width);
  }
}
