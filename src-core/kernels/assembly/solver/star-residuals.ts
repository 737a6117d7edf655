// What the residuals of a view say of the stars' noise and of their far wings.
import { add, all, get, mad, mul, sub, total } from '../simd';
import { canvasHeight, canvasWidth, endAt, firstFrom, isBefore, isWithin, offsetOf, stepOf } from './canvas';
import { fourFrom } from './profile';
import { viewAt } from './view';

/** In deviations of the sky's noise: the light under which photons show, and that under which the profile's error does. */
const LIT: f32 = 4;
const BRIGHT: f32 = 50;
/** The most clutter under which a pixel is asked. */
const CLEAR: f32 = 9;
const MEDIAN_OF_CHI_SQUARED: f32 = 0.455;

/**
 * Appends what each part of the stars' noise would have to be, for the residual of each lit pixel to be a typical one.
 * Each list starts with its length, and gains `most` at the most. `others` is the light of what is no point.
 */
export function listStarNoise(
  ofPhotons: usize,
  ofSlack: usize,
  most: i32,
  views: usize,
  others: usize,
  photon: f32,
  slack: f32,
): void {
  const view = viewAt(views, 0);
  const sky = view.noise * view.noise;
  const mostOfPhotons = load<i32>(ofPhotons) + most;
  const mostOfSlack = load<i32>(ofSlack) + most;
  for (let first = 0, end = offsetOf(view.canvas, 0, canvasHeight(view.canvas)); first < end; first += 16) {
    const lit = get(view.light + first);
    const isLit = f32x4.gt(lit, all(LIT * view.noise));
    if (!v128.any_true(isLit)) continue;
    const isOfStars = v128.and(isLit, f32x4.le(get(others + first), mul(all(0.01), lit)));
    // Under a nebula, the residuals are mostly its own.
    const usual = mad(all(CLEAR * sky), lit, mad(all(photon), all(1.44 * slack * slack), lit));
    const isClear = f32x4.ge(mul(get(view.weights + first), usual), all(1));
    for (let lanes = i32x4.bitmask(v128.and(isOfStars, isClear)); lanes !== 0; lanes &= lanes - 1) {
      const at = first + (ctz(lanes) << 2);
      const light = load<f32>(view.light + at);
      const error = slack * light * slack * light;
      const residual = load<f32>(view.residual + at);
      const unexplained = (residual * residual) / MEDIAN_OF_CHI_SQUARED - sky;
      const isBright = light >= BRIGHT * view.noise;
      const list = isBright ? ofSlack : ofPhotons;
      const length = load<i32>(list);
      if (length === (isBright ? mostOfSlack : mostOfPhotons)) continue;
      store<f32>(list + (length << 2), (isBright ? unexplained / light - photon : unexplained - error) / light, 4);
      store<i32>(list, length + 1);
    }
  }
}

/**
 * Sets what the stars leave of the `values` in a ring round one of them against their `wings`, and writes two doubles:
 * a pull and a precision. The ring has a level of its own. A residual of `outlying` deviations has half of its weight.
 */
export function measureWings(
  out: usize,
  views: usize,
  values: usize,
  wings: usize,
  star: usize,
  inner: f32,
  outer: f32,
  outlying: f32,
): void {
  const view = viewAt(views, 0);
  const canvas = view.canvas;
  const step = stepOf(canvas);
  const x = view.xOf(star);
  const y = view.yOf(star);
  const end = endAt(x + outer, step, canvasWidth(canvas));
  let whole = all(0);
  let ofWing = whole;
  let ofRest = whole;
  let squares = whole;
  let products = whole;
  for (let row = firstFrom(y - outer, step), last = endAt(y + outer, step, canvasHeight(canvas)); row < last; row++) {
    const v = <f32>row * step - y;
    for (let column = firstFrom(x - outer, step); column < end; column += 4) {
      const at = offsetOf(canvas, column, row);
      const u = fourFrom(<f32>column * step - x, step);
      const inside = v128.andnot(v128.and(isBefore(column, end), isWithin(u, v, outer)), isWithin(u, v, inner));
      const own = v128.and(inside, get(view.weights + at));
      const off = mul(all(1 / outlying), get(view.residual + at));
      const weight = f32x4.div(own, mad(all(1), own, mul(off, off)));
      const rest = sub(get(values + at), get(view.light + at));
      const wing = mul(weight, get(wings + at));
      whole = add(whole, weight);
      ofWing = add(ofWing, wing);
      ofRest = mad(ofRest, weight, rest);
      squares = mad(squares, wing, get(wings + at));
      products = mad(products, wing, rest);
    }
  }
  const usual = total(whole) > 0 ? total(ofWing) / total(whole) : 0;
  store<f64>(out, usual * total(ofRest) - total(products));
  store<f64>(out, total(squares) - usual * total(ofWing), 8);
}
