// Where a row of a patch falls on the tile: each pixel's first coefficient, and its spline weights. Kernels keep that in
// `spots`, which is room for 320 bytes for every four pixels of a row.
import { get } from '../simd';
import { AXIS_BYTES, locate, patchWidth, placeRow } from './patch';

export const SPOT_BYTES: usize = 2 * AXIS_BYTES;

export function spotOf(spots: usize, x: i32): usize {
  return spots + <usize>(x >> 2) * SPOT_BYTES;
}

/** Turns `count` axes' places into cells and weights. */
export function locateAll(out: usize, places: usize, count: i32, slope: bool): void {
  for (let i: usize = 0, end = <usize>count * AXIS_BYTES; i < end; i += AXIS_BYTES) {
    inline.always(locate(out + i, get(places + i), slope));
  }
}

export function axesIn(patch: usize): i32 {
  return ((patchWidth(patch) + 3) >> 2) << 1;
}

/** Locates a row's pixels. With `amounts`, groups of four that are all zero are passed over. */
export function locateRow(spots: usize, patch: usize, y: i32, amounts: usize): void {
  placeRow(spots, patch, y);
  for (let x = 0, spot = spots, width = patchWidth(patch); x < width; x += 4, spot += SPOT_BYTES) {
    if (amounts !== 0 && !v128.any_true(f32x4.abs(get(amounts + (x << 2))))) continue;
    inline.always(locate(spot, get(spot), false));
    inline.always(locate(spot + AXIS_BYTES, get(spot + AXIS_BYTES), false));
  }
}

export function firstCell(spot: usize, lane: i32, stride: i32): usize {
  return load<i32>(spot + (lane << 2), AXIS_BYTES) * stride + (load<i32>(spot + (lane << 2)) << 2);
}

export function downWeight(spot: usize, lane: i32, row: i32): v128 {
  return v128.load32_splat(spot + (lane << 4) + (row << 2), AXIS_BYTES + 16);
}

export function acrossWeights(spot: usize, lane: i32): v128 {
  return v128.load(spot + (lane << 4), 16);
}
