// A canvas on the heap: its width, height and stride, and its pixels' step. A star lies (x, y) frame pixels from the
// canvas's first pixel.
import { all, mad } from '../simd';

export function canvasWidth(canvas: usize): i32 {
  return load<i32>(canvas);
}

export function canvasHeight(canvas: usize): i32 {
  return load<i32>(canvas, 4);
}

export function stepOf(canvas: usize): f32 {
  return <f32>load<i32>(canvas, 12);
}

/** The bytes from the start of a plane to a pixel. */
export function offsetOf(canvas: usize, column: i32, row: i32): i32 {
  return (row * load<i32>(canvas, 8) + column) << 2;
}

/** The first pixel from `place`, and the end of those up to it, along an axis of this length. */
export function firstFrom(place: f32, step: f32): i32 {
  return <i32>max<f32>(0, ceil(place / step));
}

export function endAt(place: f32, step: f32, length: i32): i32 {
  return <i32>min<f32>(<f32>length, floor(place / step) + 1);
}

export function isBefore(column: i32, end: i32): v128 {
  return i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(end - column));
}

export function isWithin(u: v128, v: f32, radius: f32): v128 {
  return f32x4.le(mad(all(v * v), u, u), all(radius * radius));
}

/**
 * Reads a float from each cache line of a plane round a place. No read waits for another, so the memory fetches them all
 * at once. The caller stores what it returns, which keeps the reads alive.
 */
export function touchAround(plane: usize, canvas: usize, x: f32, y: f32, reach: f32): i32 {
  const step = stepOf(canvas);
  const first = firstFrom(x - reach, step);
  const last = endAt(x + reach, step, canvasWidth(canvas)) - 1;
  let bits = 0;
  if (last < first) return bits;
  for (let row = firstFrom(y - reach, step), end = endAt(y + reach, step, canvasHeight(canvas)); row < end; row++) {
    const start = plane + offsetOf(canvas, 0, row);
    for (let column = first; column < last; column += 16) bits |= load<i32>(start + (column << 2));
    bits |= load<i32>(start + (last << 2));
  }
  return bits;
}
