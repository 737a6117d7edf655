import { at, mad, sumOfLanes } from '../simd';

/** The cubic B-spline's weights for four pixels in a row, at `fraction` past the second. */
function splineWeights(fraction: f32): v128 {
  const t = f32x4.splat(fraction);
  let weights = f32x4.mul(t, f32x4(-1.0 / 6, 0.5, -0.5, 1.0 / 6));
  weights = f32x4.mul(t, f32x4.add(weights, f32x4(0.5, -1, 0.5, 0)));
  weights = f32x4.mul(t, f32x4.add(weights, f32x4(-0.5, 0, 0.5, 0)));
  return f32x4.add(weights, f32x4(1.0 / 6, 2.0 / 3, 1.0 / 6, 0));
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
    for (let column = 0; column < columns; column++) {
      const u = rowX + xByColumn * <f32>column;
      const v = rowY + yByColumn * <f32>column;
      let value = f32.NaN;
      if (u >= 1 && u <= right && v >= 1 && v <= bottom) {
        const left = min(floor(u), right - 1);
        const top = min(floor(v), bottom - 1);
        const corner = at(plane, (<i32>top - 1) * width + <i32>left - 1);
        const w = inline.always(splineWeights(v - top));
        const first = f32x4.mul(v128.load(corner), v128.shuffle<f32>(w, w, 0, 0, 0, 0));
        const second = f32x4.mul(v128.load(corner + down), v128.shuffle<f32>(w, w, 1, 1, 1, 1));
        const third = f32x4.mul(v128.load(corner + 2 * down), v128.shuffle<f32>(w, w, 2, 2, 2, 2));
        const fourth = f32x4.mul(v128.load(corner + 3 * down), v128.shuffle<f32>(w, w, 3, 3, 3, 3));
        const line = f32x4.add(f32x4.add(first, second), f32x4.add(third, fourth));
        value = inline.always(sumOfLanes(f32x4.mul(line, inline.always(splineWeights(u - left)))));
      }
      store<f32>(at(out, row * columns + column), value);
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
