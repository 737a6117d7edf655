import { add, all, clearTail, get, mad, mul, put, quotient, sub } from '../simd';
import { nearestCells, patchHeight, patchStride, patchWidth } from './patch';
import { extendRow, reflect } from './rows';

function median(a: v128, b: v128, c: v128): v128 {
  return f32x4.pmax(f32x4.pmin(a, b), f32x4.pmin(f32x4.pmax(a, b), c));
}

/** The median of three down each column, then along each row. It erases hot pixels and thin tracks. */
export function filterMedian(out: usize, image: usize, width: i32, height: i32, stride: i32, row: usize): void {
  const end = (<usize>width) << 2;
  for (let y = 0; y < height; y++) {
    const above = image + reflect(y - 1, height, false) * stride;
    const below = image + reflect(y + 1, height, false) * stride;
    for (let i: usize = 0; i < end; i += 16) {
      put(row + i, median(get(above + i), get(image + y * stride + i), get(below + i)));
    }
    extendRow(row, width, false, 1);
    for (let i: usize = 0; i < end; i += 16) {
      put(out + y * stride + i, median(get(row + i - 4), get(row + i), get(row + i + 4)));
    }
    clearTail(out + y * stride, width);
  }
}

/** out = |∇ image|², by central differences. */
export function squareSlope(out: usize, image: usize, width: i32, height: i32, stride: i32, row: usize): void {
  for (let y = 0; y < height; y++) {
    const above = image + reflect(y - 1, height, false) * stride;
    const below = image + reflect(y + 1, height, false) * stride;
    memory.copy(row, image + y * stride, width << 2);
    extendRow(row, width, false, 1);
    for (let i: usize = 0, end = (<usize>width) << 2; i < end; i += 16) {
      const across = sub(get(row + i + 4), get(row + i - 4));
      const down = sub(get(below + i), get(above + i));
      put(out + y * stride + i, mul(mad(mul(across, across), down, down), all(0.25)));
    }
    clearTail(out + y * stride, width);
  }
}

/** out −= the nearest pixel of an image on the tile, which comes extended by one. */
export function subtractNearest(out: usize, patch: usize, image: usize): void {
  const width = patchWidth(patch);
  for (let y = 0, height = patchHeight(patch); y < height; y++) {
    const row = out + y * patchStride(patch);
    for (let x = 0; x < width; x += 4) {
      const at = inline.always(nearestCells(patch, x, y));
      let values = v128.load32_zero(image + i32x4.extract_lane(at, 0));
      values = v128.load32_lane(image + i32x4.extract_lane(at, 1), values, 1);
      values = v128.load32_lane(image + i32x4.extract_lane(at, 2), values, 2);
      values = v128.load32_lane(image + i32x4.extract_lane(at, 3), values, 3);
      put(row + (x << 2), sub(get(row + (x << 2)), values));
    }
    clearTail(row, width);
  }
}

/** variance += gain · max(0, energy − limit − slack·allowance). */
export function addExcess(
  variance: usize,
  gain: f32,
  energy: usize,
  limit: f32,
  slack: f32,
  allowance: usize,
  count: i32,
): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const excess = sub(get(energy + i), mad(all(limit), all(slack), get(allowance + i)));
    put(variance + i, mad(get(variance + i), all(gain), f32x4.pmax(all(0), excess)));
  }
}

/** Each weight that is within `share` of the present one takes that one's value. */
export function keepIfNear(weights: usize, present: usize, share: f32, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const before = get(present + i);
    const isNear = f32x4.lt(f32x4.abs(sub(get(weights + i), before)), mul(all(share), before));
    put(weights + i, v128.bitselect(before, get(weights + i), isNear));
  }
}

/**
 * excess += what each square has beyond its allowance, in noise variances, past `limit`. The residual shrinks by the
 * variance that results.
 */
export function addLoneExcess(
  excess: usize,
  residual: usize,
  allowance: usize,
  precision: usize,
  usable: usize,
  limit: f32,
  count: i32,
): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const value = get(residual + i);
    const beyond = mul(sub(mul(value, value), get(allowance + i)), get(precision + i));
    const sum = add(get(excess + i), f32x4.pmax(all(0), sub(beyond, all(limit))));
    put(excess + i, sum);
    put(residual + i, quotient(value, add(sum, get(usable + i))));
  }
}

/** trust = usable / (usable + excess), and weights are multiplied by that and by `gain`. */
export function applyTrust(trust: usize, weights: usize, excess: usize, usable: usize, gain: f32, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const share = quotient(get(usable + i), add(get(excess + i), get(usable + i)));
    put(trust + i, share);
    put(weights + i, mul(all(gain), mul(get(weights + i), share)));
  }
}

/** out = usable / (usable + byLevel · level + bySlope · steepness), with the second term held above `least`. */
export function invertVariances(
  out: usize,
  usable: usize,
  byLevel: f32,
  level: usize,
  least: f32,
  bySlope: f32,
  steepness: usize,
  count: i32,
): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const even = add(f32x4.pmax(all(least), mul(all(byLevel), get(level + i))), get(usable + i));
    put(out + i, quotient(get(usable + i), mad(even, all(bySlope), get(steepness + i))));
  }
}
