// A star's flux in one frame and one colour, with its place held. Pixels are weighed by their photons' noise only. That
// makes a bright star's flux nearly a plain sum, which hardly depends on the profile.
import { add, all, mad, mul, sub, sumOfLanes, total } from '../simd';
import { Pixels, pixelsAt } from './aperture';

/** A pixel that stands out by this many deviations was hit by a ray. */
const HIT: f32 = 4.5;
const MOST_HITS = 3;
/** The light that must be inferred from the profile is known to this many times its slack. */
const INFERRED_ERROR: f32 = 2;

@unmanaged
export class Fit {
  flux: f64;
  variance: f64;
  /** The light that the ring of sky took from it. */
  skyLight: f64;
  /** The share of its precision that each kind of unusable pixel took away. */
  saturated: f64;
  lost: f64;
  hit: f64;
  /** χ² for each pixel, and how many there were. */
  misfit: f64;
  pixels: f64;
}

function varianceOf(pixels: Pixels, flux: f32, photon: f32): v128 {
  return mad(pixels.skyVariance, all(photon), add(pixels.others, f32x4.pmax(all(0), mul(all(flux), pixels.share))));
}

/** By weighted least squares, with the weights that a star of the guessed flux has. */
export function fitFlux(out: usize, aperture: usize, guess: f32, photon: f32, slack: f32): void {
  let whole = all(0);
  let good = whole;
  let saturated = whole;
  let hit = whole;
  let sum = whole;
  let ofSky = whole;
  let skyLight = whole;
  let ofOthers = whole;
  for (let index = 0; index < load<i32>(aperture); index++) {
    const pixels = pixelsAt(aperture, index);
    const own = f32x4.div(pixels.share, varianceOf(pixels, guess, photon));
    const precision = mul(own, pixels.share);
    const weight = v128.and(pixels.isGood, own);
    whole = add(whole, precision);
    good = add(good, v128.and(pixels.isGood, precision));
    saturated = add(saturated, v128.and(pixels.isSaturated, precision));
    hit = add(hit, v128.and(pixels.isHit, precision));
    sum = mad(sum, weight, pixels.value);
    ofSky = add(ofSky, weight);
    skyLight = mad(skyLight, weight, pixels.sky);
    ofOthers = mad(ofOthers, weight, pixels.others);
  }
  const fit = changetype<Fit>(out);
  const precision = total(good);
  const missing = 1 - precision / total(whole);
  const rings = load<f32>(aperture, 8);
  const bySky = total(ofSky) / precision / rings;
  const byOthers = (slack * total(ofOthers)) / precision;
  fit.flux = total(sum) / precision;
  const inferred = INFERRED_ERROR * slack * fit.flux * missing;
  fit.variance = 1 / precision + load<f32>(aperture, 4) * bySky * bySky + byOthers * byOthers + inferred * inferred;
  fit.skyLight = total(skyLight) / precision;
  fit.saturated = total(saturated) / total(whole);
  fit.hit = total(hit) / total(whole);
  fit.lost = missing - fit.saturated - fit.hit;
}

function dropAround(aperture: usize, x: f32, y: f32): void {
  for (let index = 0; index < load<i32>(aperture); index++) {
    const pixels = pixelsAt(aperture, index);
    const u = sub(pixels.x, all(x));
    const v = sub(pixels.y, all(y));
    const isNear = v128.and(pixels.isGood, f32x4.lt(mad(mul(u, u), v, v), all(2.25)));
    pixels.isHit = v128.or(pixels.isHit, isNear);
    pixels.isGood = v128.andnot(pixels.isGood, isNear);
  }
}

/** It drops the pixels that a ray hit, with those next to them. False if there are too many. */
export function fitAroundHits(out: usize, aperture: usize, guess: f32, photon: f32, slack: f32): bool {
  const fit = changetype<Fit>(out);
  for (let hits = 0; hits <= MOST_HITS; hits++) {
    fitFlux(out, aperture, guess, photon, slack);
    fitFlux(out, aperture, <f32>fit.flux, photon, slack);
    let greatest = HIT * HIT;
    let worstX = f32.NaN;
    let worstY = f32.NaN;
    let misfit = all(0);
    let count = 0;
    for (let index = 0; index < load<i32>(aperture); index++) {
      const pixels = pixelsAt(aperture, index);
      const light = mul(all(<f32>fit.flux), pixels.share);
      const off = v128.and(pixels.isGood, sub(pixels.value, light));
      const variance = mad(varianceOf(pixels, <f32>fit.flux, photon), mul(all(slack * slack), light), light);
      misfit = add(misfit, f32x4.div(mul(off, off), variance));
      count += popcnt(i32x4.bitmask(pixels.isGood));
      const squares = f32x4.div(mul(off, off), add(variance, pixels.doubt));
      for (let isWorse = f32x4.gt(squares, all(greatest)); v128.any_true(isWorse); ) {
        const lane = i32x4.eq(i32x4(0, 1, 2, 3), i32x4.splat(ctz(i32x4.bitmask(isWorse))));
        greatest = sumOfLanes(v128.and(lane, squares));
        worstX = sumOfLanes(v128.and(lane, pixels.x));
        worstY = f32x4.extract_lane(pixels.y, 0);
        isWorse = f32x4.gt(squares, all(greatest));
      }
    }
    fit.misfit = total(misfit) / count;
    fit.pixels = count;
    if (greatest === HIT * HIT) return true;
    dropAround(aperture, worstX, worstY);
  }
  return false;
}
