// S and Sᵀ for one patch.

import { add, all, clearTail, get, mad, mul, put } from '../simd';
import { AXIS_BYTES, patchHeight, patchStride, patchWidth, placeRow, position, tileStride } from './patch';
import {
  acrossWeights,
  addDown,
  axesIn,
  downWeight,
  firstCell,
  locateAll,
  locateRow,
  SPOT_BYTES,
  spotOf,
  spreadRow,
} from './spots';

/** Four columns, each summed down under one pixel's weights. */
function sumDown(at: usize, spot: usize, lane: i32, stride: i32): v128 {
  const upper = mad(mul(get(at), downWeight(spot, lane, 0)), get(at + stride), downWeight(spot, lane, 1));
  const lower = mad(
    mul(get(at + 2 * stride), downWeight(spot, lane, 2)),
    get(at + 3 * stride),
    downWeight(spot, lane, 3),
  );
  return add(upper, lower);
}

/** The four columns' shares of one pixel's value. */
function gather(image: usize, spot: usize, lane: i32, stride: i32): v128 {
  const at = image + inline.always(firstCell(spot, lane, stride));
  return mul(inline.always(sumDown(at, spot, lane, stride)), acrossWeights(spot, lane));
}

function addPairs(a: v128, b: v128): v128 {
  return add(f32x4.shuffle(a, b, 0, 2, 4, 6), f32x4.shuffle(a, b, 1, 3, 5, 7));
}

/** out = S c. */
export function sample(out: usize, image: usize, patch: usize, spots: usize): void {
  const width = patchWidth(patch);
  const stride = tileStride(patch);
  for (let y = 0, height = patchHeight(patch); y < height; y++) {
    const row = out + y * patchStride(patch);
    locateRow(spots, patch, y, 0, 0);
    for (let x = 0, spot = spots; x < width; x += 4, spot += SPOT_BYTES) {
      const low = addPairs(
        inline.always(gather(image, spot, 0, stride)),
        inline.always(gather(image, spot, 1, stride)),
      );
      const high = addPairs(
        inline.always(gather(image, spot, 2, stride)),
        inline.always(gather(image, spot, 3, stride)),
      );
      put(row + (x << 2), addPairs(low, high));
    }
    clearTail(row, width);
  }
}

function sumEachOfFour(shares: usize): v128 {
  return addPairs(addPairs(get(shares), get(shares + 16)), addPairs(get(shares + 32), get(shares + 48)));
}

/** out = S c, with the spline's slopes along the tile's two axes. */
export function sampleWithSlopes(
  out: usize,
  across: usize,
  down: usize,
  image: usize,
  patch: usize,
  spots: usize,
): void {
  const width = patchWidth(patch);
  const stride = tileStride(patch);
  const ofSlopes = spotOf(spots, width + 3);
  for (let y = 0, height = patchHeight(patch); y < height; y++) {
    const row = y * patchStride(patch);
    placeRow(spots, patch, y);
    locateAll(ofSlopes, spots, axesIn(patch), true);
    locateAll(spots, spots, axesIn(patch), false);
    for (let x = 0; x < width; x += 4) {
      const spot = spotOf(spots, x);
      const slopes = spotOf(ofSlopes, x);
      // Each pixel's shares take the place of weights that it has used.
      for (let lane = 0; lane < 4; lane++) {
        const at = image + inline.always(firstCell(spot, lane, stride));
        const columns = inline.always(sumDown(at, spot, lane, stride));
        const rising = inline.always(sumDown(at, slopes, lane, stride));
        const weights = acrossWeights(spot, lane);
        put(slopes + 16 + (lane << 4), mul(columns, acrossWeights(slopes, lane)));
        put(slopes + AXIS_BYTES + 16 + (lane << 4), mul(rising, weights));
        put(spot + 16 + (lane << 4), mul(columns, weights));
      }
      put(out + row + (x << 2), inline.always(sumEachOfFour(spot + 16)));
      put(across + row + (x << 2), inline.always(sumEachOfFour(slopes + 16)));
      put(down + row + (x << 2), inline.always(sumEachOfFour(slopes + AXIS_BYTES + 16)));
    }
    clearTail(out + row, width);
    clearTail(across + row, width);
    clearTail(down + row, width);
  }
}

/** image += Sᵀ amounts. */
export function spread(image: usize, amounts: usize, patch: usize, spots: usize): void {
  for (let y = 0, height = patchHeight(patch); y < height; y++) {
    const row = amounts + y * patchStride(patch);
    locateRow(spots, patch, y, row, row);
    spreadRow(image, row, patchWidth(patch), tileStride(patch), spots);
  }
}

/** sums += Sᵀ (weights · values), and totals += Sᵀ weights. */
export function spreadWeighted(
  sums: usize,
  totals: usize,
  values: usize,
  weights: usize,
  patch: usize,
  spots: usize,
): void {
  const width = patchWidth(patch);
  const stride = tileStride(patch);
  for (let y = 0, height = patchHeight(patch); y < height; y++) {
    const row = y * patchStride(patch);
    locateRow(spots, patch, y, 0, 0);
    for (let lane = 0; lane < 4; lane++) {
      for (let x = lane, spot = spots; x < width; x += 4, spot += SPOT_BYTES) {
        const weight = mul(v128.load32_splat(weights + row + (x << 2)), acrossWeights(spot, lane));
        const weighted = mul(v128.load32_splat(values + row + (x << 2)), weight);
        const cell = inline.always(firstCell(spot, lane, stride));
        inline.always(addDown(sums + cell, weighted, spot, lane, stride));
        inline.always(addDown(totals + cell, weight, spot, lane, stride));
      }
    }
  }
}

/** Moves √(w₀w₃) between the outer two of four weights, either way by the top bit of `coin`. */
function jolt(at: usize, coin: i32): void {
  const weights = get(at);
  const root = f32x4.sqrt(mul(weights, f32x4.shuffle(weights, weights, 3, 2, 1, 0)));
  put(at, mad(weights, v128.xor(root, i32x4.splat(coin & i32.MIN_VALUE)), f32x4(1, 0, 0, -1)));
}

/**
 * image += Sᵀ√W z, with the covariance that a compact stencil sums: the last bits of each z toss the coins for that. It
 * overwrites z.
 */
export function spreadCompactNoise(image: usize, z: usize, weights: usize, patch: usize, spots: usize): void {
  const width = patchWidth(patch);
  for (let y = 0, height = patchHeight(patch); y < height; y++) {
    const row = z + y * patchStride(patch);
    const ofWeights = weights + y * patchStride(patch);
    locateRow(spots, patch, y, 0, 0);
    for (let x = 0, spot = spots; x < width; x += 4, spot += SPOT_BYTES) {
      const four = row + (x << 2);
      for (let lane: usize = 0; lane < 4; lane++) {
        const bits = load<i32>(four + (lane << 2));
        inline.always(jolt(spot + 16 + (lane << 4), bits << 29));
        inline.always(jolt(spot + AXIS_BYTES + 16 + (lane << 4), bits << 28));
      }
      put(four, mul(get(four), f32x4.sqrt(get(ofWeights + (x << 2)))));
    }
    spreadRow(image, row, width, tileStride(patch), spots);
  }
}

/** out = values where the pixel falls in [left, right) × [top, bottom) of the tile, and 0 elsewhere. */
export function keepInside(
  out: usize,
  values: usize,
  patch: usize,
  left: f32,
  top: f32,
  right: f32,
  bottom: f32,
): void {
  const width = patchWidth(patch);
  for (let y = 0, height = patchHeight(patch); y < height; y++) {
    const row = y * patchStride(patch);
    for (let x = 0; x < width; x += 4) {
      const across = inline.always(position(patch, 0, x, y));
      const down = inline.always(position(patch, 1, x, y));
      const inColumns = v128.and(f32x4.ge(across, all(left)), f32x4.lt(across, all(right)));
      const inRows = v128.and(f32x4.ge(down, all(top)), f32x4.lt(down, all(bottom)));
      put(out + row + (x << 2), v128.and(get(values + row + (x << 2)), v128.and(inColumns, inRows)));
    }
    clearTail(out + row, width);
  }
}

/**
 * For each block of 8×8 pixels, 4×5 floats: the sums Σ w·a·b, with a among (slope across, slope down, prediction,
 * 1), and b among those and the residual.
 */
export function blockMoments(
  out: usize,
  across: usize,
  down: usize,
  predicted: usize,
  residual: usize,
  weights: usize,
  patch: usize,
): void {
  const width = patchWidth(patch);
  const height = patchHeight(patch);
  const stride = patchStride(patch);
  for (let top = 0; top < height; top += 8) {
    for (let left = 0; left < width; left += 8) {
      for (let factor = 0; factor < 4; factor++) {
        const source = factor === 0 ? across : factor === 1 ? down : predicted;
        let withAcross = all(0);
        let withDown = withAcross;
        let withPredicted = withAcross;
        let alone = withAcross;
        let withResidual = withAcross;
        for (let y = top; y < min(height, top + 8); y++) {
          for (let x = left; x < min(width, left + 8); x += 4) {
            const i = y * stride + (x << 2);
            const weighted = factor === 3 ? get(weights + i) : mul(get(weights + i), get(source + i));
            withAcross = mad(withAcross, weighted, get(across + i));
            withDown = mad(withDown, weighted, get(down + i));
            withPredicted = mad(withPredicted, weighted, get(predicted + i));
            alone = add(alone, weighted);
            withResidual = mad(withResidual, weighted, get(residual + i));
          }
        }
        put(out, addPairs(addPairs(withAcross, withDown), addPairs(withPredicted, alone)));
        const halves = addPairs(withResidual, withResidual);
        v128.store32_lane(out + 16, addPairs(halves, halves), 0);
        out += 20;
      }
    }
  }
}
