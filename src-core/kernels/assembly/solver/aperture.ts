// The pixels of one star in one view, with its neighbours and the sky around it taken out.
import { add, all, get, mad, mul, put, sub, sumOfLanes } from '../simd';
import { canvasHeight, canvasWidth, endAt, firstFrom, isBefore, isWithin, offsetOf, stepOf } from './canvas';
import { fourFrom, lightAt } from './profile';
import { viewAt } from './view';

/** Four pixels in a row. Each is good, saturated, lost or hit, or else lies outside the aperture and has no share. */
@unmanaged
export class Pixels {
  /** From the star, in the canvas's pixels. */
  x: v128;
  y: v128;
  /** The share of the star's light that falls on each. */
  share: v128;
  /** With the star put back, and the sky around it taken out. */
  value: v128;
  sky: v128;
  /** The light of other stars. */
  others: v128;
  skyVariance: v128;
  /** What the model may miss besides the star itself: a nebula's fine structure, and neighbours' shapes. */
  doubt: v128;
  isGood: v128;
  isSaturated: v128;
  isHit: v128;
}

export function pixelsAt(aperture: usize, index: i32): Pixels {
  return changetype<Pixels>(aperture + 16 + index * offsetof<Pixels>());
}

export function clearAperture(aperture: usize): void {
  put(aperture, all(0));
}

/** The ring of sky leaves out pixels that stand out by this many deviations. */
const NOT_SKY: f32 = 3;
const LEAST_RING_PIXELS = 12;

/** What the smooth sky missed in a ring round a star. Its variance is added to the aperture's. Zero where too little shows. */
function skyAround(aperture: usize, views: usize, x: f32, y: f32, inner: f32, outer: f32, photon: f32): f32 {
  const view = viewAt(views, 0);
  const canvas = view.canvas;
  const step = stepOf(canvas);
  const start = firstFrom(x - outer, step);
  const end = endAt(x + outer, step, canvasWidth(canvas));
  let sum = all(0);
  let whole = sum;
  let variance = sum;
  let count = 0;
  for (let row = firstFrom(y - outer, step), last = endAt(y + outer, step, canvasHeight(canvas)); row < last; row++) {
    const v = <f32>row * step - y;
    for (let column = start; column < end; column += 4) {
      const at = offsetOf(canvas, column, row);
      const u = fourFrom(<f32>column * step - x, step);
      const inside = v128.andnot(v128.and(isBefore(column, end), isWithin(u, v, outer)), isWithin(u, v, inner));
      const residual = get(view.residual + at);
      const own = get(view.weights + at);
      const isSky = v128.and(inside, f32x4.le(mul(own, mul(residual, residual)), all(NOT_SKY * NOT_SKY)));
      const weight = v128.and(isSky, own);
      const noise = mad(all(view.noise * view.noise), all(photon), f32x4.pmax(all(0), get(view.light + at)));
      sum = mad(sum, weight, v128.and(isSky, residual));
      whole = add(whole, weight);
      variance = mad(variance, weight, mul(weight, noise));
      count += popcnt(i32x4.bitmask(f32x4.gt(weight, all(0))));
    }
  }
  if (count < LEAST_RING_PIXELS) return 0;
  store<f32>(aperture, load<f32>(aperture, 4) + sumOfLanes(variance) / sumOfLanes(whole) / sumOfLanes(whole), 4);
  return sumOfLanes(sum) / sumOfLanes(whole);
}

/**
 * Appends a view's pixels within `radius` of a star at (x, y). An aperture starts with the count of its `Pixels`, the sum
 * of its rings' variances and the count of those. The `fitted` profile gives the shares. The star is in the light with
 * `flux`, and has been taken out of the residual with `drawn`.
 */
export function readAperture(
  aperture: usize,
  views: usize,
  fitted: usize,
  x: f32,
  y: f32,
  flux: f32,
  drawn: f32,
  radius: f32,
  inner: f32,
  outer: f32,
  photon: f32,
  slack: f32,
): void {
  const view = viewAt(views, 0);
  const canvas = view.canvas;
  const step = stepOf(canvas);
  const sky = all(skyAround(aperture, views, x, y, inner, outer, photon));
  const skyVariance = all(view.noise * view.noise);
  let count = load<i32>(aperture);
  for (let row = <i32>ceil((y - radius) / step); <f32>row * step <= y + radius; row++) {
    const v = <f32>row * step - y;
    const half = sqrt(max<f32>(0, radius * radius - v * v));
    for (let column = <i32>ceil((x - half) / step); <f32>column * step <= x + half; column += 4) {
      const u = fourFrom(<f32>column * step - x, step);
      const inside = f32x4.le(u, all(half));
      const isShown = <u32>row < <u32>canvasHeight(canvas) && column > -4 && column < canvasWidth(canvas);
      const end = isShown ? canvasWidth(canvas) : column;
      const isOnCanvas = v128.andnot(v128.and(inside, isBefore(column, end)), isBefore(column, 0));
      const at = isShown ? offsetOf(canvas, column, row) : 0;
      const weight = get(view.weights + at);
      const light = get(view.light + at);
      const isGood = v128.and(isOnCanvas, f32x4.gt(weight, all(0)));
      const asDrawn = lightAt(view.profile, u, all(v));
      const own = mul(all(flux), asDrawn);
      const error = mul(all(slack), own);
      const explained = mad(mad(skyVariance, all(photon), light), error, error);
      const pixels = pixelsAt(aperture, count++);
      pixels.x = mul(u, all(1 / step));
      pixels.y = all(v / step);
      pixels.share = v128.and(inside, fitted === view.profile ? asDrawn : lightAt(fitted, u, all(v)));
      pixels.value = v128.and(isGood, sub(mad(get(view.residual + at), all(drawn), asDrawn), sky));
      pixels.sky = sky;
      pixels.others = v128.and(isGood, f32x4.pmax(all(0), sub(light, own)));
      pixels.skyVariance = skyVariance;
      pixels.doubt = v128.and(isGood, f32x4.pmax(all(0), sub(f32x4.div(all(1), weight), explained)));
      pixels.isGood = isGood;
      pixels.isSaturated = v128.and(isOnCanvas, f32x4.lt(get(view.valid + at), all(0)));
      pixels.isHit = all(0);
    }
  }
  store<i32>(aperture, count);
  store<f32>(aperture, load<f32>(aperture, 8) + 1, 8);
}
