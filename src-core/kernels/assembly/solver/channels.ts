// The prior's network keeps each pixel's sixteen channels side by side, so that a neighbour is never out of line.
import { get, mad } from '../simd';
import { reflect } from './rows';

export const PIXEL_BYTES: i32 = 64;

/**
 * Sixteen sums for each of two pixels. `weights` has sixteen constants, and then sixteen for each term. The terms are
 * in the planes that `sources` lists, or else they are the pixels' own channels.
 */
function mixPair(out: usize, weights: usize, sources: usize, terms: i32, start: usize, isListed: bool): void {
  let a0 = v128.load(weights);
  let b0 = v128.load(weights, 16);
  let c0 = v128.load(weights, 32);
  let d0 = v128.load(weights, 48);
  let a1 = a0;
  let b1 = b0;
  let c1 = c0;
  let d1 = d0;
  for (let term = 0; term < terms; term++) {
    const from = isListed ? load<usize>(sources + (term << 2)) + start : out + (term << 2);
    const left = v128.load32_splat(from);
    const right = isListed ? v128.load32_splat(from, 4) : v128.load32_splat(from, 64);
    weights += PIXEL_BYTES;
    let gains = v128.load(weights);
    a0 = mad(a0, gains, left);
    a1 = mad(a1, gains, right);
    gains = v128.load(weights, 16);
    b0 = mad(b0, gains, left);
    b1 = mad(b1, gains, right);
    gains = v128.load(weights, 32);
    c0 = mad(c0, gains, left);
    c1 = mad(c1, gains, right);
    gains = v128.load(weights, 48);
    d0 = mad(d0, gains, left);
    d1 = mad(d1, gains, right);
  }
  putFour(out, a0, b0, c0, d0);
  putFour(out + PIXEL_BYTES, a1, b1, c1, d1);
}

function putFour(out: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(out, a);
  v128.store(out, b, 16);
  v128.store(out, c, 32);
  v128.store(out, d, 48);
}

/** A row of an even `count` of pixels, from planes. `sources` lists their first pixels, and the row is `start` bytes on. */
export function mixIntoChannels(out: usize, weights: usize, sources: usize, terms: i32, start: i32, count: i32): void {
  for (let x = 0; x < count; x += 2) {
    inline.always(mixPair(out + x * PIXEL_BYTES, weights, sources, terms, start + (x << 2), true));
  }
}

/** Mixes the channels of an even `count` of pixels, in place. */
export function mixChannels(pixels: usize, weights: usize, count: i32): void {
  for (let x = 0; x < count; x += 2) inline.always(mixPair(pixels + x * PIXEL_BYTES, weights, 0, 16, 0, false));
}

/** Continues a row by two pixels on either side. */
export function extendChannels(row: usize, width: i32, periodic: bool): void {
  for (let x = -2; x < width + 2; x = x === -1 ? width : x + 1) {
    const from = row + reflect(x, width, periodic) * PIXEL_BYTES;
    putFour(row + x * PIXEL_BYTES, get(from), get(from + 16), get(from + 32), get(from + 48));
  }
}
