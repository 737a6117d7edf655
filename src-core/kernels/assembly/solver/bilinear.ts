import { add, all, clearTail, mad, put, sub } from '../simd';
import { heldPosition, patchHeight, patchStride, patchWidth, tileStride } from './patch';

/** Whole numbers as integers. Adding 1.5·2²³ leaves them in the low bits. */
function integers(wholes: v128): v128 {
  return i32x4.sub(add(wholes, all(12582912)), i32x4.splat(0x4b400000));
}

/** Two neighbouring floats from each of two places. */
function pairsAt(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

/** As `sampleWithSlopes`, but from the four nearest coefficients alone. */
export function sampleBilinearly(out: usize, across: usize, down: usize, image: usize, patch: usize): void {
  const width = patchWidth(patch);
  const stride = tileStride(patch);
  for (let y = 0, height = patchHeight(patch); y < height; y++) {
    const row = y * patchStride(patch);
    for (let x = 0, i = row; x < width; x += 4, i += 16) {
      const u = inline.always(heldPosition(patch, 0, x, y));
      const v = inline.always(heldPosition(patch, 1, x, y));
      const left = f32x4.floor(u);
      const top = f32x4.floor(v);
      const corners = i32x4.add(i32x4.mul(integers(top), i32x4.splat(stride)), i32x4.shl(integers(left), 2));
      const a = image + i32x4.extract_lane(corners, 0);
      const b = image + i32x4.extract_lane(corners, 1);
      const c = image + i32x4.extract_lane(corners, 2);
      const d = image + i32x4.extract_lane(corners, 3);
      const upperLow = pairsAt(a, b);
      const upperHigh = pairsAt(c, d);
      const stepLow = sub(pairsAt(a + stride, b + stride), upperLow);
      const stepHigh = sub(pairsAt(c + stride, d + stride), upperHigh);
      const leftStep = f32x4.shuffle(stepLow, stepHigh, 0, 2, 4, 6);
      const rightStep = f32x4.shuffle(stepLow, stepHigh, 1, 3, 5, 7);
      const onLeft = mad(f32x4.shuffle(upperLow, upperHigh, 0, 2, 4, 6), sub(v, top), leftStep);
      const slope = sub(mad(f32x4.shuffle(upperLow, upperHigh, 1, 3, 5, 7), sub(v, top), rightStep), onLeft);
      put(out + i, mad(onLeft, sub(u, left), slope));
      put(across + i, slope);
      put(down + i, mad(leftStep, sub(u, left), sub(rightStep, leftStep)));
    }
    clearTail(out + row, width);
    clearTail(across + row, width);
    clearTail(down + row, width);
  }
}
