// What the prior's network does to each pixel, before and after its layers.
import { all, clearTail, exp2, get, log2, mad, mul, put } from '../simd';
import { PIXEL_BYTES } from './channels';

function halfLog(value: v128): v128 {
  return mul(inline.always(log2(value)), all(0.34657359));
}

/** x = ½ ln(base + gain · scale · x²). */
export function compress(x: usize, base: f32, gain: f32, scale: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const value = get(x + i);
    put(x + i, inline.always(halfLog(mad(all(base), mul(all(gain), get(scale + i)), mul(value, value)))));
  }
}

/** The same with a base of 1, for each channel of a row's pixels. */
export function compressChannels(row: usize, gain: f32, scale: usize, count: i32): void {
  for (let i: usize = 0, end = <usize>count * PIXEL_BYTES; i < end; i += 16) {
    const value = get(row + i);
    const factor = mul(all(gain), v128.load32_splat(scale + ((i >> 6) << 2)));
    put(row + i, inline.always(halfLog(mad(all(1), factor, mul(value, value)))));
  }
}

/** Four pixels' four channels go to the four planes that `outs` lists. */
function putInPlanes(outs: usize, start: usize, a: v128, b: v128, c: v128, d: v128): void {
  const lowFirst = f32x4.shuffle(a, b, 0, 4, 1, 5);
  const lowSecond = f32x4.shuffle(c, d, 0, 4, 1, 5);
  const highFirst = f32x4.shuffle(a, b, 2, 6, 3, 7);
  const highSecond = f32x4.shuffle(c, d, 2, 6, 3, 7);
  put(load<usize>(outs) + start, f64x2.shuffle(lowFirst, lowSecond, 0, 2));
  put(load<usize>(outs, 4) + start, f64x2.shuffle(lowFirst, lowSecond, 1, 3));
  put(load<usize>(outs, 8) + start, f64x2.shuffle(highFirst, highSecond, 0, 2));
  put(load<usize>(outs, 12) + start, f64x2.shuffle(highFirst, highSecond, 1, 3));
}

/**
 * A row of eight planes, from the channels of two rows. `outs` lists the planes' first pixels, and the row is `start`
 * bytes on. `weights` has eight constants, and then eight for each channel.
 */
export function mixIntoPlanes(outs: usize, start: i32, weights: usize, first: usize, second: usize, width: i32): void {
  for (let x = 0; x < width; x += 4) {
    let low0 = v128.load(weights);
    let high0 = v128.load(weights, 16);
    let low1 = low0;
    let high1 = high0;
    let low2 = low0;
    let high2 = high0;
    let low3 = low0;
    let high3 = high0;
    for (let term = 0; term < 32; term++) {
      const from = (term < 16 ? first : second - PIXEL_BYTES) + x * PIXEL_BYTES + (term << 2);
      const low = v128.load(weights + (term << 5), 32);
      const high = v128.load(weights + (term << 5), 48);
      let value = v128.load32_splat(from);
      low0 = mad(low0, low, value);
      high0 = mad(high0, high, value);
      value = v128.load32_splat(from, 64);
      low1 = mad(low1, low, value);
      high1 = mad(high1, high, value);
      value = v128.load32_splat(from, 128);
      low2 = mad(low2, low, value);
      high2 = mad(high2, high, value);
      value = v128.load32_splat(from, 192);
      low3 = mad(low3, low, value);
      high3 = mad(high3, high, value);
    }
    inline.always(putInPlanes(outs, start + (x << 2), low0, low1, low2, low3));
    inline.always(putInPlanes(outs + 16, start + (x << 2), high0, high1, high2, high3));
  }
}

/** x = scale · exp(middle + span · x / √(1 + x²)), along a row of the eight planes that `mixIntoPlanes` wrote. */
export function expand(outs: usize, start: i32, middle: f32, span: f32, scale: usize, width: i32): void {
  const offset = all(middle * <f32>Math.LOG2E);
  const gain = all(span * <f32>Math.LOG2E);
  const end = (<usize>width) << 2;
  for (let plane = 0; plane < 8; plane++) {
    const x = load<usize>(outs + (plane << 2)) + start;
    // Two short loops overlap better in the processor than one long chain of dependent steps.
    for (let i: usize = 0; i < end; i += 16) {
      const value = get(x + i);
      put(x + i, mad(offset, gain, f32x4.div(value, f32x4.sqrt(mad(all(1), value, value)))));
    }
    for (let i: usize = 0; i < end; i += 16) put(x + i, mul(get(scale + start + i), inline.always(exp2(get(x + i)))));
    clearTail(x, width);
  }
}
