// What the prior's network does to each pixel, between its layers.
import { add, all, exp2, get, log2, mad, mul, put } from '../simd';

/** x = ½ ln(base + gain · scale · x²). */
export function compress(x: usize, base: f32, gain: f32, scale: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const value = get(x + i);
    put(x + i, mul(log2(mad(all(base), mul(all(gain), get(scale + i)), mul(value, value))), all(0.34657359)));
  }
}

/** out = scale · exp(middle + span · x / √(1 + x²)). */
export function expand(out: usize, x: usize, middle: f32, span: f32, scale: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const value = get(x + i);
    const held = f32x4.div(value, f32x4.sqrt(add(all(1), mul(value, value))));
    put(out + i, mul(get(scale + i), exp2(mul(mad(all(middle), all(span), held), all(1.44269504)))));
  }
}
