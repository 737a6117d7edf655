// The preconditioner's gains, which are looked up for the data and the prior at each pixel.
import { add, all, clearTail, get, log2, mad, mul, put, sub } from '../simd';

/**
 * Moves each pixel's place to the table for its own octave of across / down, among tables of `entries` each that run
 * from 2^−most to 2^most.
 */
export function locateTilts(places: usize, across: usize, down: usize, most: f32, entries: f32, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const tilt = f32x4.nearest(log2(f32x4.div(get(across + i), get(down + i))));
    const table = add(f32x4.pmin(all(most), f32x4.pmax(all(-most), tilt)), all(most));
    put(places + i, mad(get(places + i), table, all(entries)));
  }
}

/**
 * Finds each pixel's place in a table with one entry for each octave of prior / data, from 2^lowest up to
 * 2^highest, and the scale 1/√data. Where data is scarcer than the table allows, it is taken as just enough.
 * `shared` is the share of a pixel's prior that comes from the weights to its left and above it.
 */
export function locateRatios(
  places: usize,
  scales: usize,
  density: usize,
  noisePrecision: f32,
  weights: usize,
  imagePrecision: f32,
  lowest: i32,
  highest: i32,
  shared: f32,
  width: i32,
  height: i32,
  stride: i32,
): void {
  const scarcest = all(reinterpret<f32>((127 - highest) << 23));
  for (let y = 0; y < height; y++) {
    for (let i = <usize>(y * stride), end = i + (width << 2); i < end; i += 16) {
      const own = get(weights + i);
      const before = add(get(weights + i - 4), get(weights + i - stride));
      const prior = mul(mad(mul(own, all(1 - shared)), before, all(shared / 2)), all(imagePrecision));
      const data = f32x4.pmax(mul(get(density + i), all(noisePrecision)), mul(prior, scarcest));
      const inverse = f32x4.div(all(1), data);
      put(places + i, mul(prior, inverse));
      put(scales + i, inverse);
    }
    // Two short loops overlap better in the processor than one long chain of dependent steps.
    for (let i = <usize>(y * stride), end = i + (width << 2); i < end; i += 16) {
      const place = sub(log2(get(places + i)), all(<f32>lowest));
      put(places + i, f32x4.pmin(all(<f32>(highest - lowest)), f32x4.pmax(all(0), place)));
      put(scales + i, f32x4.sqrt(get(scales + i)));
    }
    clearTail(places + y * stride, width);
    clearTail(scales + y * stride, width);
  }
}

/**
 * Each of `count` planes from `outs` on = scale · its table[place], interpolated. The planes have `length` floats, and the
 * tables lie `gap` bytes apart. They hold pairs: a value, and the step to the next.
 */
export function lookUp(
  outs: usize,
  tables: usize,
  gap: i32,
  count: i32,
  places: usize,
  scales: usize,
  length: i32,
): void {
  const end = (<usize>length) << 2;
  const bytes = count * gap;
  for (let i: usize = 0; i < end; i += 16) {
    const place = get(places + i);
    const scale = get(scales + i);
    const whole = f32x4.floor(place);
    const share = sub(place, whole);
    // Adding 2²³ leaves a small whole number in the low bits.
    const entries = i32x4.shl(v128.and(add(whole, all(8388608)), i32x4.splat(0xffff)), 3);
    const a = tables + i32x4.extract_lane(entries, 0);
    const b = tables + i32x4.extract_lane(entries, 1);
    const c = tables + i32x4.extract_lane(entries, 2);
    const d = tables + i32x4.extract_lane(entries, 3);
    for (let table = 0, out = outs + i; table < bytes; table += gap, out += end) {
      const low = v128.load64_lane(b + table, v128.load64_zero(a + table), 1);
      const high = v128.load64_lane(d + table, v128.load64_zero(c + table), 1);
      put(out, mul(mad(f32x4.shuffle(low, high, 0, 2, 4, 6), share, f32x4.shuffle(low, high, 1, 3, 5, 7)), scale));
    }
  }
}
