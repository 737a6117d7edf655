// A banded matrix along one axis of an image.
import { all, get, mad, put } from '../simd';

/**
 * Each row of `out` becomes the same row of `base`, if there is one, plus a sum of rows of `from`. `bands` has, for each,
 * the first of those and their count, as whole numbers, and then their weights. Rows are written in whole fours.
 */
export function sumRows(
  out: usize,
  base: usize,
  outStride: i32,
  from: usize,
  fromStride: i32,
  bands: usize,
  width: i32,
  height: i32,
): void {
  for (let y = 0; y < height; y++) {
    const first = from + load<i32>(bands) * fromStride;
    const weights = bands + 8;
    bands = weights + (load<i32>(bands, 4) << 2);
    let x = 0;
    for (; x + 12 < width; x += 16) {
      const i = y * outStride + (x << 2);
      let a = base ? get(base + i) : all(0);
      let b = base ? get(base + i + 16) : a;
      let c = base ? get(base + i + 32) : a;
      let d = base ? get(base + i + 48) : a;
      for (let weight = weights, at = first + (x << 2); weight < bands; weight += 4, at += fromStride) {
        const gain = v128.load32_splat(weight);
        a = mad(a, gain, v128.load(at));
        b = mad(b, gain, v128.load(at, 16));
        c = mad(c, gain, v128.load(at, 32));
        d = mad(d, gain, v128.load(at, 48));
      }
      put(out + i, a);
      put(out + i + 16, b);
      put(out + i + 32, c);
      put(out + i + 48, d);
    }
    for (; x < width; x += 4) {
      const i = y * outStride + (x << 2);
      let a = base ? get(base + i) : all(0);
      for (let weight = weights, at = first + (x << 2); weight < bands; weight += 4, at += fromStride)
        a = mad(a, v128.load32_splat(weight), get(at));
      put(out + i, a);
    }
  }
}

/** Makes the rows of `out` from the columns of `from`, whose size is given. Both have room for whole fours either way. */
export function turnRows(out: usize, outStride: i32, from: usize, fromStride: i32, width: i32, height: i32): void {
  for (let y = 0; y < height; y += 4) {
    for (let x = 0; x < width; x += 4) {
      const at = from + y * fromStride + (x << 2);
      const to = out + x * outStride + (y << 2);
      const a = f32x4.shuffle(get(at), get(at + fromStride), 0, 4, 1, 5);
      const b = f32x4.shuffle(get(at), get(at + fromStride), 2, 6, 3, 7);
      const c = f32x4.shuffle(get(at + 2 * fromStride), get(at + 3 * fromStride), 0, 4, 1, 5);
      const d = f32x4.shuffle(get(at + 2 * fromStride), get(at + 3 * fromStride), 2, 6, 3, 7);
      put(to, f32x4.shuffle(a, c, 0, 1, 4, 5));
      put(to + outStride, f32x4.shuffle(a, c, 2, 3, 6, 7));
      put(to + 2 * outStride, f32x4.shuffle(b, d, 0, 1, 4, 5));
      put(to + 3 * outStride, f32x4.shuffle(b, d, 2, 3, 6, 7));
    }
  }
}
