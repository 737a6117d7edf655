import { add, all, get, log2, mad, mul, put, quotient, total } from '../simd';

/** out = a·x + b·y. */
export function combine(out: usize, a: f32, x: usize, b: f32, y: usize, count: i32): void {
  const first = all(a);
  const second = all(b);
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    put(out + i, mad(mul(first, get(x + i)), second, get(y + i)));
  }
}

export function multiply(out: usize, x: usize, y: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) put(out + i, mul(get(x + i), get(y + i)));
}

/** out += x·y. */
export function multiplyAdd(out: usize, x: usize, y: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    put(out + i, mad(get(out + i), get(x + i), get(y + i)));
  }
}

/** out = x / y, and 0 where y is not positive. */
export function divide(out: usize, x: usize, y: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const divisor = get(y + i);
    put(out + i, quotient(get(x + i), divisor));
  }
}

export function squareRoot(out: usize, x: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) put(out + i, f32x4.sqrt(get(x + i)));
}

export function multiplyByRoot(x: usize, gain: f32, weights: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    put(x + i, mul(mul(all(gain), get(x + i)), f32x4.sqrt(get(weights + i))));
  }
}

/** Short runs are summed in float32, and the runs in float64. */
export function dot(x: usize, y: usize, count: i32): f64 {
  const end = (<usize>count) << 2;
  const paired = end & ~31;
  let sum: f64 = 0;
  let i: usize = 0;
  while (i < paired) {
    let even = all(0);
    let odd = all(0);
    for (const stop = min(i + 1024, paired); i < stop; i += 32) {
      even = mad(even, get(x + i), get(y + i));
      odd = mad(odd, get(x + i + 16), get(y + i + 16));
    }
    sum += total(add(even, odd));
  }
  for (; i < end; i += 4) sum += <f64>load<f32>(x + i) * <f64>load<f32>(y + i);
  return sum;
}

export function dotRectangle(x: usize, y: usize, width: i32, height: i32, stride: i32): f64 {
  let sum: f64 = 0;
  for (let row = 0; row < height; row++) sum += dot(x + row * stride, y + row * stride, width);
  return sum;
}

/** Σ log₂ x over a rectangle of positive values. */
export function sumLogs(x: usize, width: i32, height: i32, stride: i32): f64 {
  let sum: f64 = 0;
  for (let row = 0; row < height; row++) {
    let lanes = all(0);
    for (let column = 0; column < width; column += 4) {
      const inside = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(width - column));
      lanes = add(lanes, v128.and(inside, log2(get(x + row * stride + (column << 2)))));
    }
    sum += total(lanes);
  }
  return sum;
}

/** out = x, held between two bounds. A NaN becomes the lower one. */
export function clamp(out: usize, x: usize, least: f32, most: f32, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    put(out + i, f32x4.pmin(all(most), f32x4.pmax(all(least), get(x + i))));
  }
}

/** Where x is NaN, both it and `usable` become 0. */
export function dropUnknown(x: usize, usable: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const known = f32x4.eq(get(x + i), get(x + i));
    put(x + i, v128.and(known, get(x + i)));
    put(usable + i, v128.and(known, get(usable + i)));
  }
}

/** The reverse: where `usable` is 0, x becomes NaN. */
export function markUnknown(x: usize, usable: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    put(x + i, v128.bitselect(all(f32.NaN), get(x + i), f32x4.eq(get(usable + i), all(0))));
  }
}

/** Writes eight floats, among which are the least and the greatest of zero and the values. */
export function findExtremes(out: usize, x: usize, count: i32): void {
  let least = all(0);
  let most = least;
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    least = f32x4.pmin(least, get(x + i));
    most = f32x4.pmax(most, get(x + i));
  }
  put(out, least);
  put(out + 16, most);
}

/** Lists the places of the values above `least`, as whole numbers, and counts them. */
export function listAbove(out: usize, values: usize, least: f32, count: i32): i32 {
  let found = 0;
  for (let first = 0; first < count; first += 4) {
    let lanes = i32x4.bitmask(f32x4.gt(get(values + (first << 2)), all(least)));
    for (; lanes !== 0; lanes &= lanes - 1) store<i32>(out + (found++ << 2), first + ctz(lanes));
  }
  return found;
}

/** Puts the lesser of each pair of values in `low`, and the greater in `high`. */
export function orderPairs(low: usize, high: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const least = f32x4.min(get(low + i), get(high + i));
    put(high + i, f32x4.max(get(low + i), get(high + i)));
    put(low + i, least);
  }
}
