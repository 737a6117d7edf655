// Where a row of a patch falls on the tile: each pixel's first coefficient, and its spline weights. Kernels keep that in
// `spots`, which is room for 320 bytes for every four pixels of a row.
import { addTo, get, mul } from '../simd';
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

function isWanted(first: usize, second: usize, x: i32): bool {
  return first === 0 || v128.any_true(f32x4.abs(v128.or(get(first + (x << 2)), get(second + (x << 2)))));
}

/** Locates a row's pixels. With two rows of amounts, groups of four that are zero in both are passed over. */
export function locateRow(spots: usize, patch: usize, y: i32, first: usize, second: usize): void {
  placeRow(spots, patch, y);
  for (let x = 0, spot = spots, width = patchWidth(patch); x < width; x += 4, spot += SPOT_BYTES) {
    if (!inline.always(isWanted(first, second, x))) continue;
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

export function addDown(at: usize, across: v128, spot: usize, lane: i32, stride: i32): void {
  addTo(at, across, downWeight(spot, lane, 0));
  addTo(at + stride, across, downWeight(spot, lane, 1));
  addTo(at + 2 * stride, across, downWeight(spot, lane, 2));
  addTo(at + 3 * stride, across, downWeight(spot, lane, 3));
}

export function spreadRow(image: usize, amounts: usize, width: i32, stride: i32, spots: usize): void {
  // Neighbours overlap, and a load that overlaps a recent store stalls: so take every fourth pixel in turn.
  for (let lane = 0; lane < 4; lane++) {
    for (let x = lane, spot = spots; x < width; x += 4, spot += SPOT_BYTES) {
      if (load<i32>(amounts + (x << 2)) << 1 === 0) continue;
      const across = mul(v128.load32_splat(amounts + (x << 2)), acrossWeights(spot, lane));
      inline.always(addDown(image + inline.always(firstCell(spot, lane, stride)), across, spot, lane, stride));
    }
  }
}
