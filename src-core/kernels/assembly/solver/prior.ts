// The image and the weights come extended by one pixel, which makes differences across a mirrored border zero.
import { add, all, clearTail, get, mad, mul, put, slid1, slid2, slid3, sub } from '../simd';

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

/** What flows between a row's pixels and their two neighbours on either side. */
function coupleAlong(out: usize, gain: v128, image: usize, entries: usize, gap: i32, end: usize): void {
  let near = all(0);
  let far = near;
  for (let i: usize = 0; i < end; i += 16) {
    const own = get(image + i);
    const first = mul(get(entries + i), sub(v128.load(image + i, 4), own));
    const second = mul(get(entries + gap + i), sub(v128.load(image + i, 8), own));
    put(out + i, mad(get(out + i), gain, sub(add(first, second), add(slid3(near, first), slid2(far, second)))));
    near = first;
    far = second;
  }
}

/** What flows between a row's pixels and five each, `drop` bytes below. One gains what the other loses. */
function coupleDown(out: usize, gain: v128, image: usize, entries: usize, gap: i32, drop: i32, end: usize): void {
  let left2 = all(0);
  let left1 = left2;
  let right1 = left2;
  let right2 = left2;
  let pending = left2;
  for (let i: usize = 0; i < end; i += 16) {
    const own = get(image + i);
    const below = image + drop + i - 8;
    const at = entries + i;
    const a = mul(get(at), sub(v128.load(below), own));
    const b = mul(get(at + gap), sub(v128.load(below, 4), own));
    const finished = out + drop + i - 16;
    put(finished, sub(get(finished), mul(gain, add(pending, add(slid2(left2, a), slid1(left1, b))))));
    left2 = a;
    left1 = b;
    const c = mul(get(at + 2 * gap), sub(v128.load(below, 8), own));
    const d = mul(get(at + 3 * gap), sub(v128.load(below, 12), own));
    const e = mul(get(at + 4 * gap), sub(v128.load(below, 16), own));
    pending = add(c, add(slid3(right1, d), slid2(right2, e)));
    right1 = d;
    right2 = e;
    put(out + i, mad(get(out + i), gain, add(add(add(a, b), c), add(d, e))));
  }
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
  const end = (<usize>width) << 2;
  for (let y = -2; y < height; y++) {
    const start = y * stride;
    const fresh = out + start + 2 * stride;
    for (let i: usize = 0; i < end; i += 16) put(fresh + i, mul(all(keep), get(fresh + i)));
    if (y < 0) continue;
    coupleAlong(out + start, all(gain), image + start, stencil + start, gap, end);
    for (let down = 1; down <= 2; down++) {
      const entries = stencil + start + (5 * down - 3) * gap;
      coupleDown(out + start, all(gain), image + start, entries, gap, down * stride, end + 16);
    }
  }
}
