import { all, clearTail, log2, mad, mul, put, sub } from '../simd';

function scramble(word: v128): v128 {
  const once = i32x4.mul(v128.xor(word, i32x4.shr_u(word, 16)), i32x4.splat(0x7feb352d));
  const twice = i32x4.mul(v128.xor(once, i32x4.shr_u(once, 15)), i32x4.splat(0x846ca68b));
  return v128.xor(twice, i32x4.shr_u(twice, 16));
}

/** Uniform between −1 and 1, from 24 random bits. */
function uniform(bits: v128): v128 {
  return mul(f32x4.convert_i32x4_s(v128.or(i32x4.shr_s(bits, 7), i32x4.splat(1))), all(5.9604645e-8));
}

/** −ln(1 − x²). */
function depthOf(x: v128): v128 {
  return mul(log2(mul(sub(all(1), x), sub(x, all(-1)))), all(-0.69314718));
}

/** The normal quantile of a uniform x, by Giles's approximation to the inverse error function. */
function quantile(x: v128, depth: v128): v128 {
  const w = sub(depth, all(2.5));
  let series = mad(all(3.43273939e-7), w, all(2.81022636e-8));
  series = mad(all(-4.39150654e-6), w, mad(all(-3.5233877e-6), w, series));
  series = mad(all(-0.00125372503), w, mad(all(0.00021858087), w, series));
  series = mad(all(1.50140941), w, mad(all(0.246640727), w, mad(all(-0.00417768164), w, series)));
  const inTail = f32x4.ge(depth, all(5));
  if (v128.any_true(inTail)) {
    const t = sub(f32x4.sqrt(depth), all(3));
    let tail = mad(all(0.000100950558), t, all(-0.000200214257));
    tail = mad(all(-0.00367342844), t, mad(all(0.00134934322), t, tail));
    tail = mad(all(-0.0076224613), t, mad(all(0.00573950773), t, tail));
    tail = mad(all(2.83297682), t, mad(all(1.00167406), t, mad(all(0.00943887047), t, tail)));
    series = v128.bitselect(tail, series, inTail);
  }
  return mul(mul(series, x), all(1.41421356));
}

/**
 * Standard normal values that depend only on the two keys and on each pixel's place, counted from (left, top).
 * Tiles that overlap therefore get the same noise where they do.
 */
export function fillNormal(
  out: usize,
  width: i32,
  height: i32,
  stride: i32,
  left: i32,
  top: i32,
  firstKey: i32,
  secondKey: i32,
  depths: usize,
): void {
  const end = (<usize>width) << 2;
  for (let y = 0; y < height; y++) {
    const row = out + y * stride;
    let place = i32x4.add(i32x4.splat(firstKey + (top + y) * 100003 + left), i32x4(0, 1, 2, 3));
    for (let i: usize = 0; i < end; i += 16) {
      put(row + i, uniform(scramble(v128.xor(scramble(place), i32x4.splat(secondKey)))));
      place = i32x4.add(place, i32x4.splat(4));
    }
    // Short loops overlap better in the processor than one long chain of dependent steps.
    for (let i: usize = 0; i < end; i += 16) put(depths + i, depthOf(v128.load(row + i)));
    for (let i: usize = 0; i < end; i += 16) put(row + i, quantile(v128.load(row + i), v128.load(depths + i)));
    clearTail(row, width);
  }
}
