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
