import { add, all, clearTail, get, log2, mad, mul, put, sub } from '../simd';
import { binomialAt, binomialColumns, extendRow, reflect } from './rows';

/** One band of F: smooth = K image, and sum += gain·smooth. */
export function analyseBand(
  sum: usize,
  smooth: usize,
  image: usize,
  gain: usize,
  width: i32,
  height: i32,
  stride: i32,
  periodic: bool,
  gap: i32,
  row: usize,
): void {
  for (let y = 0; y < height; y++) {
    binomialColumns(row, image, y, width, height, stride, periodic, gap);
    const start = <usize>(y * stride);
    for (let i: usize = 0, end = (<usize>width) << 2; i < end; i += 16) {
      const value = mul(binomialAt(row + i, gap << 2), all(0.0625));
      put(smooth + start + i, value);
      put(sum + start + i, mad(get(sum + start + i), get(gain + start + i), value));
    }
  }
}

/** One band of Fᵀ, in Horner's form: out = K image + gain·sum. */
export function synthesiseBand(
  out: usize,
  image: usize,
  gain: usize,
  sum: usize,
  width: i32,
  height: i32,
  stride: i32,
  periodic: bool,
  gap: i32,
  row: usize,
): void {
  for (let y = 0; y < height; y++) {
    binomialColumns(row, image, y, width, height, stride, periodic, gap);
    const start = <usize>(y * stride);
    for (let i: usize = 0, end = (<usize>width) << 2; i < end; i += 16) {
      const value = mul(binomialAt(row + i, gap << 2), all(0.0625));
      put(out + start + i, mad(value, get(gain + start + i), get(sum + start + i)));
    }
    clearTail(out + start, width);
  }
}

function binomial(before: v128, centre: v128, after: v128): v128 {
  return add(add(before, after), add(centre, centre));
}

/**
 * F's finest bands, where the axes differ: smooth = K image, and sum = a mix of the image, and of it under K across,
 * under K down and under both. Their four gains lie `gap` bytes apart. The image comes extended by one.
 */
export function analyseAxes(
  sum: usize,
  smooth: usize,
  image: usize,
  gains: usize,
  gap: i32,
  width: i32,
  height: i32,
  stride: i32,
): void {
  for (let y = 0; y < height; y++) {
    for (let i = <usize>(y * stride), end = i + (width << 2); i < end; i += 16) {
      const at = image + i;
      const gain = gains + i;
      const own = get(at);
      const across = binomialAt(at, 4);
      const down = binomial(get(at - stride), own, get(at + stride));
      const both = mul(binomial(binomialAt(at - stride, 4), across, binomialAt(at + stride, 4)), all(0.0625));
      const along = mad(mul(get(gain + gap), across), get(gain + 2 * gap), down);
      put(smooth + i, both);
      put(sum + i, mad(mad(mul(get(gain), own), get(gain + 3 * gap), both), along, all(0.25)));
    }
  }
}

/** The same bands of Fᵀ. `image` is what K along both axes is to be applied to. */
export function synthesiseAxes(
  out: usize,
  image: usize,
  sum: usize,
  gains: usize,
  gap: i32,
  width: i32,
  height: i32,
  stride: i32,
  periodic: bool,
  row: usize,
): void {
  const end = (<usize>width) << 2;
  const ofAcross = gains + gap;
  const ofDown = ofAcross + gap;
  for (let y = 0; y < height; y++) {
    const start = y * stride;
    const up = reflect(y - 1, height, periodic) * stride - start;
    const down = reflect(y + 1, height, periodic) * stride - start;
    for (let x: usize = 0; x < end; x += 16) {
      const i = start + x;
      const own = get(sum + i);
      const columns = binomial(get(image + i + up), get(image + i), get(image + i + down));
      put(row + x, mad(mul(get(ofAcross + i), own), columns, all(0.25)));
      const above = mul(get(ofDown + i + up), get(sum + i + up));
      const below = mul(get(ofDown + i + down), get(sum + i + down));
      put(out + i, mad(mul(get(gains + i), own), binomial(above, mul(get(ofDown + i), own), below), all(0.25)));
    }
    extendRow(row, width, periodic, 1);
    for (let x: usize = 0; x < end; x += 16) {
      put(out + start + x, mad(get(out + start + x), binomialAt(row + x, 4), all(0.25)));
    }
    clearTail(out + start, width);
  }
}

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
      const place = sub(log2(f32x4.div(prior, data)), all(<f32>lowest));
      put(places + i, f32x4.pmin(all(<f32>(highest - lowest)), f32x4.pmax(all(0), place)));
      put(scales + i, f32x4.div(all(1), f32x4.sqrt(data)));
    }
    clearTail(places + y * stride, width);
    clearTail(scales + y * stride, width);
  }
}

/** out = scale · table[place], interpolated. The table holds pairs: a value, and the step to the next. */
export function lookUp(out: usize, table: usize, places: usize, scales: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const place = get(places + i);
    const whole = f32x4.floor(place);
    // Adding 2²³ leaves a small whole number in the low bits.
    const entries = i32x4.shl(v128.and(add(whole, all(8388608)), i32x4.splat(0xffff)), 3);
    const low = v128.load64_lane(
      table + i32x4.extract_lane(entries, 1),
      v128.load64_zero(table + i32x4.extract_lane(entries, 0)),
      1,
    );
    const high = v128.load64_lane(
      table + i32x4.extract_lane(entries, 3),
      v128.load64_zero(table + i32x4.extract_lane(entries, 2)),
      1,
    );
    const value = mad(f32x4.shuffle(low, high, 0, 2, 4, 6), sub(place, whole), f32x4.shuffle(low, high, 1, 3, 5, 7));
    put(out + i, mul(value, get(scales + i)));
  }
}
