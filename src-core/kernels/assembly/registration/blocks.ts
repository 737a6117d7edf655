import { add, all, at, get, mad, mul, put, sub, sumOfLanes } from '../simd';

/** Whole numbers, less 1, as integers. Adding 1.5·2²³ leaves them in the low bits. */
function before(wholes: v128): v128 {
  return i32x4.sub(add(wholes, all(12582912)), i32x4.splat(0x4b400001));
}

/** One of the cubic B-spline's four weights, at four fractions. */
function cubic(t: v128, third: f32, second: f32, first: f32, constant: f32): v128 {
  return add(mul(t, add(mul(t, add(mul(t, all(third)), all(second))), all(first))), all(constant));
}

/** Four columns, each summed down under the weights in one lane of a, b, c and d. */
function sumDown(corner: usize, down: usize, lane: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  const upper = add(mul(get(corner), v128.swizzle(a, lane)), mul(get(corner + down), v128.swizzle(b, lane)));
  const lower = corner + 2 * down;
  return add(upper, add(mul(get(lower), v128.swizzle(c, lane)), mul(get(lower + down), v128.swizzle(d, lane))));
}

/** The spline at four places, each a fraction (s, t) past the second of the 4×4 pixels at its corner. */
function splineAt(corners: v128, down: usize, s: v128, t: v128): v128 {
  const a = inline.always(cubic(t, -1.0 / 6, 0.5, -0.5, 1.0 / 6));
  const b = inline.always(cubic(t, 0.5, -1, 0, 2.0 / 3));
  const c = inline.always(cubic(t, -0.5, 0.5, 0.5, 1.0 / 6));
  const d = inline.always(cubic(t, 1.0 / 6, 0, 0, 0));
  const first = inline.always(sumDown(i32x4.extract_lane(corners, 0), down, i32x4.splat(0x03020100), a, b, c, d));
  const second = inline.always(sumDown(i32x4.extract_lane(corners, 1), down, i32x4.splat(0x07060504), a, b, c, d));
  const third = inline.always(sumDown(i32x4.extract_lane(corners, 2), down, i32x4.splat(0x0b0a0908), a, b, c, d));
  const fourth = inline.always(sumDown(i32x4.extract_lane(corners, 3), down, i32x4.splat(0x0f0e0d0c), a, b, c, d));
  const lowFirst = f32x4.shuffle(first, second, 0, 4, 1, 5);
  const lowSecond = f32x4.shuffle(third, fourth, 0, 4, 1, 5);
  const highFirst = f32x4.shuffle(first, second, 2, 6, 3, 7);
  const highSecond = f32x4.shuffle(third, fourth, 2, 6, 3, 7);
  return add(
    add(
      mul(f64x2.shuffle(lowFirst, lowSecond, 0, 2), inline.always(cubic(s, -1.0 / 6, 0.5, -0.5, 1.0 / 6))),
      mul(f64x2.shuffle(highFirst, highSecond, 0, 2), inline.always(cubic(s, -0.5, 0.5, 0.5, 1.0 / 6))),
    ),
    add(
      mul(f64x2.shuffle(lowFirst, lowSecond, 1, 3), inline.always(cubic(s, 0.5, -1, 0, 2.0 / 3))),
      mul(f64x2.shuffle(highFirst, highSecond, 1, 3), inline.always(cubic(s, 1.0 / 6, 0, 0, 0))),
    ),
  );
}

/**
 * out(i, j) = the plane under a cubic B-spline at (x + xByColumn·i + xByRow·j, y + yByColumn·i + yByRow·j), or NaN
 * within a pixel of the border. With no prefilter the spline blurs a little, and nearly alike at every phase.
 */
export function warp(
  out: usize,
  columns: i32,
  rows: i32,
  plane: usize,
  width: i32,
  height: i32,
  x: f32,
  xByColumn: f32,
  xByRow: f32,
  y: f32,
  yByColumn: f32,
  yByRow: f32,
): void {
  const down = <usize>(width << 2);
  const right = width < 4 ? <f32>0 : <f32>(width - 2);
  const bottom = height < 4 ? <f32>0 : <f32>(height - 2);
  for (let row = 0; row < rows; row++) {
    const rowX = x + xByRow * <f32>row;
    const rowY = y + yByRow * <f32>row;
    for (let column = 0; column < columns; column += 4) {
      const steps = add(all(<f32>column), f32x4(0, 1, 2, 3));
      const u = add(all(rowX), mul(all(xByColumn), steps));
      const v = add(all(rowY), mul(all(yByColumn), steps));
      const inColumns = v128.and(f32x4.ge(u, all(1)), f32x4.le(u, all(right)));
      const inside = v128.and(inColumns, v128.and(f32x4.ge(v, all(1)), f32x4.le(v, all(bottom))));
      const left = f32x4.pmin(f32x4.floor(u), all(right - 1));
      const top = f32x4.pmin(f32x4.floor(v), all(bottom - 1));
      const cells = i32x4.add(i32x4.mul(before(top), i32x4.splat(width)), before(left));
      const corners = i32x4.add(i32x4.splat(plane), i32x4.shl(v128.and(cells, inside), 2));
      let values = all(f32.NaN);
      if (v128.any_true(inside))
        values = v128.bitselect(inline.always(splineAt(corners, down, sub(u, left), sub(v, top))), values, inside);
      const target = at(out, row * columns + column);
      if (column + 4 <= columns) put(target, values);
      else {
        for (let lane = 0; column + lane < columns; lane++, values = f32x4.shuffle(values, values, 1, 2, 3, 0))
          v128.store32_lane(at(target, lane), values, 0);
      }
    }
  }
}

/**
 * Compares a block of the reference, t, which has a border of one pixel, with a block of a frame, f, of `size`
 * pixels a side, a multiple of 4. With x and y the gradients of t, it writes 13 floats: the count of pixels known
 * in both, the means of t and f, and the covariances tt, tf, ff, xx, xy, yy, xt, yt, xf, yf.
 */
export function compareBlock(out: usize, reference: usize, frame: usize, size: i32): void {
  const down = <usize>((size + 2) << 2);
  const zero = f32x4.splat(0);
  const half = f32x4.splat(0.5);
  let meanT = zero;
  let meanF = zero;
  let meanX = zero;
  let meanY = zero;
  let tt = zero;
  let tf = zero;
  let ff = zero;
  let xx = zero;
  let xy = zero;
  let yy = zero;
  let xt = zero;
  let yt = zero;
  let xf = zero;
  let yf = zero;
  let share: f32 = 0;
  // The first pass finds the means, so that the second never subtracts large sums.
  for (let pass = 0; pass < 2; pass++) {
    let counts = zero;
    let sumT = zero;
    let sumF = zero;
    let sumX = zero;
    let sumY = zero;
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < size; column += 4) {
        const centre = at(reference, (row + 1) * (size + 2) + column + 1);
        let t = f32x4.sub(v128.load(centre), meanT);
        let f = f32x4.sub(v128.load(at(frame, row * size + column)), meanF);
        let x = f32x4.sub(f32x4.mul(half, f32x4.sub(v128.load(centre + 4), v128.load(centre - 4))), meanX);
        let y = f32x4.sub(f32x4.mul(half, f32x4.sub(v128.load(centre + down), v128.load(centre - down))), meanY);
        const all = f32x4.add(f32x4.add(t, f), f32x4.add(x, y));
        const known = f32x4.eq(all, all);
        t = v128.and(t, known);
        f = v128.and(f, known);
        x = v128.and(x, known);
        y = v128.and(y, known);
        if (pass === 0) {
          counts = f32x4.add(counts, v128.and(f32x4.splat(1), known));
          sumT = f32x4.add(sumT, t);
          sumF = f32x4.add(sumF, f);
          sumX = f32x4.add(sumX, x);
          sumY = f32x4.add(sumY, y);
        } else {
          tt = mad(tt, t, t);
          tf = mad(tf, t, f);
          ff = mad(ff, f, f);
          xx = mad(xx, x, x);
          xy = mad(xy, x, y);
          yy = mad(yy, y, y);
          xt = mad(xt, x, t);
          yt = mad(yt, y, t);
          xf = mad(xf, x, f);
          yf = mad(yf, y, f);
        }
      }
    }
    if (pass === 1) break;
    const count = sumOfLanes(counts);
    store<f32>(out, count);
    share = 1 / max<f32>(count, 1);
    meanT = f32x4.splat(sumOfLanes(sumT) * share);
    meanF = f32x4.splat(sumOfLanes(sumF) * share);
    meanX = f32x4.splat(sumOfLanes(sumX) * share);
    meanY = f32x4.splat(sumOfLanes(sumY) * share);
  }
  store<f32>(out, f32x4.extract_lane(meanT, 0), 4);
  store<f32>(out, f32x4.extract_lane(meanF, 0), 8);
  store<f32>(out, sumOfLanes(tt) * share, 12);
  store<f32>(out, sumOfLanes(tf) * share, 16);
  store<f32>(out, sumOfLanes(ff) * share, 20);
  store<f32>(out, sumOfLanes(xx) * share, 24);
  store<f32>(out, sumOfLanes(xy) * share, 28);
  store<f32>(out, sumOfLanes(yy) * share, 32);
  store<f32>(out, sumOfLanes(xt) * share, 36);
  store<f32>(out, sumOfLanes(yt) * share, 40);
  store<f32>(out, sumOfLanes(xf) * share, 44);
  store<f32>(out, sumOfLanes(yf) * share, 48);
}
