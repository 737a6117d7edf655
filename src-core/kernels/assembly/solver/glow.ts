// The smooth sky that is one frame's own.
import { add, all, clearTail, get, mad, put, sub } from '../simd';
import { readFourCells } from './cells';

function columnsFrom(x: i32): v128 {
  return add(all(<f32>x), f32x4(0, 1, 2, 3));
}

/** out += level + across·x + down·y + xx·x² + xy·x·y + yy·y². */
export function addGlow(
  out: usize,
  width: i32,
  height: i32,
  stride: i32,
  level: f32,
  across: f32,
  down: f32,
  xx: f32,
  xy: f32,
  yy: f32,
): void {
  for (let y = 0; y < height; y++) {
    const row = out + y * stride;
    const first = all(level + (down + yy * <f32>y) * <f32>y);
    const slope = all(across + xy * <f32>y);
    for (let x = 0; x < width; x += 4) {
      const columns = columnsFrom(x);
      put(row + (x << 2), add(get(row + (x << 2)), mad(first, mad(slope, all(xx), columns), columns)));
    }
    clearTail(row, width);
  }
}

/** out = values − light − transparency · the tile's ground − (level + across·x + down·y). */
export function findSkyResiduals(
  out: usize,
  values: usize,
  light: usize,
  transparency: f32,
  ground: usize,
  cells: usize,
  level: f32,
  across: f32,
  down: f32,
  width: i32,
  height: i32,
  stride: i32,
): void {
  for (let y = 0; y < height; y++) {
    const first = all(level + down * <f32>y);
    for (let x = 0, i = y * stride; x < width; x += 4, i += 16) {
      const glow = mad(first, all(across), columnsFrom(x));
      const sky = mad(glow, all(transparency), inline.always(readFourCells(ground, cells + i)));
      put(out + i, sub(sub(get(values + i), get(light + i)), sky));
    }
    clearTail(out + y * stride, width);
  }
}

/**
 * The equations of a plane through the residuals at some places, as nine doubles: the weighted sums of 1, x, y, x², xy
 * and y², and of the residual times 1, x and y. A residual of `outlying` deviations has half of its weight.
 */
export function sumPlaneTerms(
  out: usize,
  residual: usize,
  weights: usize,
  places: usize,
  count: i32,
  rowLength: i32,
  outlying: f32,
): void {
  let one: f64 = 0;
  let x = one;
  let y = one;
  let xx = one;
  let xy = one;
  let yy = one;
  let level = one;
  let across = one;
  let down = one;
  for (let index = 0; index < count; index++) {
    const at = load<i32>(places + (index << 2));
    const left = load<f32>(residual + (at << 2));
    const own = load<f32>(weights + (at << 2));
    const weight = <f64>(own / (1 + (own * left * left) / (outlying * outlying)));
    const row = at / rowLength;
    const u = <f64>(at - row * rowLength);
    const v = <f64>row;
    one += weight;
    x += weight * u;
    y += weight * v;
    xx += weight * u * u;
    xy += weight * u * v;
    yy += weight * v * v;
    level += weight * left;
    across += weight * u * left;
    down += weight * v * left;
  }
  put(out, f64x2(one, x));
  put(out + 16, f64x2(y, xx));
  put(out + 32, f64x2(xy, yy));
  put(out + 48, f64x2(level, across));
  store<f64>(out, down, 64);
}
