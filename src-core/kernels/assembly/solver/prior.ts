// The image and the weights come extended by one pixel, which makes differences across a mirrored border zero.
import { add, all, clearTail, get, mad, mul, put, sub } from '../simd';

/** out = keep·out + gain·DᵀWD x. */
export function addGradientPenalty(
  out: usize,
  keep: f32,
  gain: f32,
  image: usize,
  weights: usize,
  width: i32,
  height: i32,
  stride: i32,
): void {
  const kept = all(keep);
  const gained = all(gain);
  for (let y = 0; y < height; y++) {
    for (let i = <usize>(y * stride), end = i + (width << 2); i < end; i += 16) {
      const at = image + i;
      const centre = get(at);
      let sum = mul(get(weights + i), add(sub(centre, get(at + 4)), sub(centre, get(at + stride))));
      sum = mad(sum, get(weights + i - 4), sub(centre, get(at - 4)));
      sum = mad(sum, get(weights + i - stride), sub(centre, get(at - stride)));
      put(out + i, mad(mul(kept, get(out + i)), gained, sum));
    }
    clearTail(out + y * stride, width);
  }
}

/** out = |D x|² at each pixel. */
export function squareGradient(out: usize, image: usize, width: i32, height: i32, stride: i32): void {
  for (let y = 0; y < height; y++) {
    for (let i = <usize>(y * stride), end = i + (width << 2); i < end; i += 16) {
      const across = sub(get(image + i + 4), get(image + i));
      const down = sub(get(image + i + stride), get(image + i));
      put(out + i, mad(mul(across, across), down, down));
    }
    clearTail(out + y * stride, width);
  }
}

/** out = (energy + floor)^(−3/4). */
export function weighEdges(out: usize, energy: usize, floor: f32, width: i32, height: i32, stride: i32): void {
  for (let y = 0; y < height; y++) {
    for (let i = <usize>(y * stride), end = i + (width << 2); i < end; i += 16) {
      const root = f32x4.sqrt(add(get(energy + i), all(floor)));
      put(out + i, f32x4.div(all(1), mul(root, f32x4.sqrt(root))));
    }
    clearTail(out + y * stride, width);
  }
}

function couple(sum: v128, entry: usize, image: usize, centre: v128, offset: i32): v128 {
  const onwards = mul(get(entry), sub(get(image + offset), centre));
  return add(sum, mad(onwards, get(entry - offset), sub(get(image - offset), centre)));
}

/**
 * out = keep·out + gain · Σ s(p, d) (x(p + d) − x(p)), for a symmetric 5×5 stencil that passes nothing of a flat image.
 * Its twelve planes lie `gap` bytes apart: two offsets along the pixel's own row, then five along each of the next two.
 */
export function addCouplings(
  out: usize,
  keep: f32,
  gain: f32,
  image: usize,
  stencil: usize,
  gap: i32,
  width: i32,
  height: i32,
  stride: i32,
): void {
  for (let y = 0; y < height; y++) {
    const start = <usize>(y * stride);
    const end = start + (width << 2);
    for (let i = start; i < end; i += 16) {
      const centre = get(image + i);
      const near = inline.always(couple(all(0), stencil + i, image + i, centre, 4));
      const sum = inline.always(couple(near, stencil + gap + i, image + i, centre, 8));
      put(out + i, mad(mul(all(keep), get(out + i)), all(gain), sum));
    }
    for (let down = 1; down <= 2; down++) {
      const entries = stencil + (5 * down - 3) * gap;
      const offset = down * stride;
      for (let i = start; i < end; i += 16) {
        const at = image + i;
        const centre = get(at);
        let sum = inline.always(couple(all(0), entries + i, at, centre, offset - 8));
        sum = inline.always(couple(sum, entries + gap + i, at, centre, offset - 4));
        sum = inline.always(couple(sum, entries + 2 * gap + i, at, centre, offset));
        sum = inline.always(couple(sum, entries + 3 * gap + i, at, centre, offset + 4));
        sum = inline.always(couple(sum, entries + 4 * gap + i, at, centre, offset + 8));
        put(out + i, mad(get(out + i), all(gain), sum));
      }
    }
    clearTail(out + start, width);
  }
}
