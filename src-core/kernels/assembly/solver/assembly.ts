// Sums a patch's pixels into the stencil, whose layout `stencil.ts` gives.
import { add, addTo, all, mul, slid1, slid2, slid3, unrolled } from '../simd';
import { AXIS_BYTES, patchHeight, patchStride, patchWidth, tileStride } from './patch';
import { acrossWeights, firstCell, locateRow, SPOT_BYTES, spotOf, spreadRow } from './spots';

/** The entries under so many pixels of a row stay in the nearest cache. */
const RUN: i32 = 64;

/**
 * Each of four spline weights times the one `offset` further on. The product of the outer two is at most 1/2304. A
 * compact stencil adds it to their own squares, which keeps its sums and its sign.
 */
function products(weights: v128, offset: i32, side: i32): v128 {
  const zero = all(0);
  if (offset === 0) return mul(weights, side === 4 ? weights : add(weights, f32x4.shuffle(weights, zero, 3, 4, 4, 0)));
  return mul(weights, offset === 1 ? slid1(weights, zero) : offset === 2 ? slid2(weights, zero) : slid3(weights, zero));
}

function laneOf(vector: v128, lane: i32): v128 {
  if (lane === 0) return f32x4.shuffle(vector, vector, 0, 0, 0, 0);
  if (lane === 1) return f32x4.shuffle(vector, vector, 1, 1, 1, 1);
  return lane === 2 ? f32x4.shuffle(vector, vector, 2, 2, 2, 2) : f32x4.shuffle(vector, vector, 3, 3, 3, 3);
}

function addPixel(corner: usize, gap: i32, side: i32, stride: i32, weight: v128, across: v128, down: v128): void {
  const same = mul(weight, inline.always(products(across, 0, side)));
  const right1 = mul(weight, inline.always(products(across, 1, side)));
  const right2 = mul(weight, inline.always(products(across, 2, side)));
  const right3 = mul(weight, inline.always(products(across, 3, side)));
  for (let below = 0, first = corner; unrolled(below < side, 4); below++, first += side * gap) {
    const gains = inline.always(products(down, below, side));
    for (let row = 0, at = first; unrolled(row + below < 4, 4); row++, at += stride) {
      const gain = inline.always(laneOf(gains, row));
      addTo(at, gain, same);
      addTo(at + gap, gain, right1);
      addTo(at + gap + gap, gain, right2);
      if (side === 4) addTo(at + gap + gap + gap, gain, right3);
    }
  }
}

function addRun(stencil: usize, gap: i32, side: i32, stride: i32, weights: usize, spots: usize, count: i32): void {
  // Neighbours overlap, and a load that overlaps a recent store stalls: so take every fourth pixel in turn.
  for (let lane = 0; lane < 4; lane++) {
    for (let x = lane, spot = spots; x < count; x += 4, spot += SPOT_BYTES) {
      if (load<i32>(weights + (x << 2)) << 1 === 0) continue;
      const corner = stencil + inline.always(firstCell(spot, lane, stride));
      const weight = v128.load32_splat(weights + (x << 2));
      const down = acrossWeights(spot + AXIS_BYTES, lane);
      inline.always(addPixel(corner, gap, side, stride, weight, acrossWeights(spot, lane), down));
    }
  }
}

function addCompactly(stencil: usize, gap: i32, stride: i32, weights: usize, spots: usize, count: i32): void {
  inline.always(addRun(stencil, gap, 3, stride, weights, spots, count));
}

function addInFull(stencil: usize, gap: i32, stride: i32, weights: usize, spots: usize, count: i32): void {
  inline.always(addRun(stencil, gap, 4, stride, weights, spots, count));
}

/** stencil += Sᵀ diag(weights) S. With `amounts`, also sums += Sᵀ amounts, for which the pixels are already located. */
export function assemble(
  stencil: usize,
  gap: i32,
  side: i32,
  weights: usize,
  sums: usize,
  amounts: usize,
  patch: usize,
  spots: usize,
): void {
  const width = patchWidth(patch);
  const stride = tileStride(patch);
  for (let y = 0, height = patchHeight(patch); y < height; y++) {
    const row = weights + y * patchStride(patch);
    const ofAmounts = amounts === 0 ? row : amounts + y * patchStride(patch);
    locateRow(spots, patch, y, row, ofAmounts);
    if (amounts !== 0) spreadRow(sums, ofAmounts, width, stride, spots);
    for (let x = 0; x < width; x += RUN) {
      const count = min(RUN, width - x);
      if (side === 3) addCompactly(stencil, gap, stride, row + (x << 2), spotOf(spots, x), count);
      else addInFull(stencil, gap, stride, row + (x << 2), spotOf(spots, x), count);
    }
  }
}
