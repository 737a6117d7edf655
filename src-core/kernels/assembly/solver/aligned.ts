// A patch that is only shifted and enlarged a whole number of times has the same spline weights at every pixel.
import { add, addTo, get, mad, mul, put } from '../simd';

/** The weighted sum of four neighbours that lie `step` bytes apart. */
function sumFour(at: usize, step: i32, a: v128, b: v128, c: v128, d: v128): v128 {
  return add(mad(mul(get(at), a), get(at + step), b), mad(mul(get(at + 2 * step), c), get(at + 3 * step), d));
}

/**
 * out += SᵀWS c, for `columns` by `rows` pixels that lie `gap` of the tile's apart. Both images start at the first
 * pixel's first coefficient. `taps` has the four spline weights across, then those down. `work` is room for three rows.
 */
export function addAligned(
  out: usize,
  image: usize,
  stride: i32,
  weights: usize,
  weightStride: i32,
  columns: i32,
  rows: i32,
  gap: i32,
  taps: usize,
  work: usize,
): void {
  const end = (<usize>((columns - 1) * gap + 4)) << 2;
  const length = (end + 63) & ~15;
  // The weights with zeros between them, the columns' sums, and the weighted samples.
  const comb = work;
  const sums = comb + length;
  const samples = sums + length + 16;
  memory.fill(work, 0, 3 * length);
  for (let y = 0; y < rows; y++, image += gap * stride, out += gap * stride, weights += weightStride) {
    for (let x = 0, at = comb; x < columns; x++, at += gap << 2) store<f32>(at, load<f32>(weights + (x << 2)));
    const first = v128.load32_splat(taps, 16);
    const second = v128.load32_splat(taps, 20);
    const third = v128.load32_splat(taps, 24);
    const fourth = v128.load32_splat(taps, 28);
    for (let i: usize = 0; i < end; i += 16) {
      put(sums + i, inline.always(sumFour(image + i, stride, first, second, third, fourth)));
    }
    const a = v128.load32_splat(taps);
    const b = v128.load32_splat(taps, 4);
    const c = v128.load32_splat(taps, 8);
    const d = v128.load32_splat(taps, 12);
    for (let i: usize = 0; i < end; i += 16) {
      put(samples + i, mul(get(comb + i), inline.always(sumFour(sums + i, 4, a, b, c, d))));
    }
    for (let i: usize = 0; i < end; i += 16) {
      const spread = inline.always(sumFour(samples + i - 12, 4, d, c, b, a));
      addTo(out + i, spread, first);
      addTo(out + i + stride, spread, second);
      addTo(out + i + 2 * stride, spread, third);
      addTo(out + i + 3 * stride, spread, fourth);
    }
  }
}
