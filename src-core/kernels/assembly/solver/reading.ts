// From a frame's samples, copied row by row, to planes.
import { all, clearTail, get, mad, put } from '../simd';

function loadFour<Sample>(at: usize, gap: i32): v128 {
  if (isFloat<Sample>()) {
    if (gap === 4) return get(at);
    const pair = v128.load32_lane(at + gap, v128.load32_zero(at), 1);
    return v128.load32_lane(at + 3 * gap, v128.load32_lane(at + 2 * gap, pair, 2), 3);
  }
  if (gap === sizeof<Sample>() && gap === 1)
    return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(at))));
  const whole = i32x4(load<Sample>(at), load<Sample>(at + gap), load<Sample>(at + 2 * gap), load<Sample>(at + 3 * gap));
  return f32x4.convert_i32x4_s(whole);
}

function pick<Sample>(out: usize, samples: usize, step: i32, width: i32): void {
  const gap = step * sizeof<Sample>();
  for (let x = 0, at = samples; x < width; x += 4, at += 4 * gap)
    put(out + (x << 2), inline.always(loadFour<Sample>(at, gap)));
}

/** out = every `step`-th sample of the rows. `size` is a sample's bytes, negated for whole numbers with a sign. */
export function pickSamples(
  out: usize,
  rows: usize,
  size: i32,
  step: i32,
  rowStride: i32,
  width: i32,
  height: i32,
  stride: i32,
): void {
  for (let y = 0; y < height; y++, out += stride, rows += rowStride) {
    if (size === 1) pick<u8>(out, rows, step, width);
    else if (size === 2) pick<u16>(out, rows, step, width);
    else if (size === 4) pick<f32>(out, rows, step, width);
    else pick<i16>(out, rows, step, width);
    clearTail(out, width);
  }
}

/** out += share · (gain · x − zero). Where that is not a finite number, `usable` becomes 0. */
export function addColour(out: usize, x: usize, share: f32, gain: f32, zero: f32, usable: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const sum = mad(get(out + i), all(share), mad(all(-zero), all(gain), get(x + i)));
    const isNumber = f32x4.le(f32x4.abs(sum), all(f32.MAX_VALUE));
    const kept = v128.and(isNumber, get(usable + i));
    put(usable + i, kept);
    put(out + i, v128.and(f32x4.ne(kept, all(0)), sum));
  }
}

/**
 * Lists the usable pixels at which all three planes reach a limit, as 1 + index, negated for the lower limit. It
 * returns how many there are.
 */
export function listClipped(
  out: usize,
  first: usize,
  second: usize,
  third: usize,
  usable: usize,
  low: f32,
  high: f32,
  count: i32,
): i32 {
  let found = 0;
  for (let index = 0; index < count; index += 4) {
    const i = index << 2;
    const wanted = f32x4.ne(get(usable + i), all(0));
    const least = f32x4.pmin(get(first + i), f32x4.pmin(get(second + i), get(third + i)));
    const most = f32x4.pmax(get(first + i), f32x4.pmax(get(second + i), get(third + i)));
    const above = i32x4.bitmask(v128.and(wanted, f32x4.ge(least, all(high))));
    for (let lanes = above | i32x4.bitmask(v128.and(wanted, f32x4.le(most, all(low)))); lanes; lanes &= lanes - 1) {
      const lane = ctz(lanes);
      store<i32>(out + (found++ << 2), (above >> lane) & 1 ? index + lane + 1 : -index - lane - 1);
    }
  }
  return found;
}
