// What starlight does to the weights of a frame's pixels.
import { add, all, get, mad, mul, put } from '../simd';
import { addToFourCells, readFourCells } from './cells';

/** weights = 1 / (sky · clutter + photon · light + (slack · light + doubtful / 2)²) where valid. The clutter is a tile's. */
export function weighStarlit(
  weights: usize,
  valid: usize,
  light: usize,
  doubtful: usize,
  clutter: usize,
  cells: usize,
  sky: f32,
  photon: f32,
  slack: f32,
  count: i32,
): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const error = mad(mul(all(slack), get(light + i)), all(0.5), get(doubtful + i));
    const ofSky = mul(all(sky), inline.always(readFourCells(clutter, cells + i)));
    const variance = mad(mad(ofSky, all(photon), f32x4.pmax(all(0), get(light + i))), error, error);
    const isKnown = v128.and(f32x4.gt(variance, all(0)), f32x4.gt(get(valid + i), all(0)));
    put(weights + i, v128.and(isKnown, f32x4.div(all(1), variance)));
  }
}

/**
 * Adds each pixel's pull on the ground, and its precision, to a tile's. It loses half of its weight at a residual of
 * `outlying` deviations, or under `lit` deviations of light.
 */
export function pullGround(
  pulls: usize,
  precisions: usize,
  cells: usize,
  residual: usize,
  weights: usize,
  light: usize,
  transparency: f32,
  outlying: f32,
  lit: f32,
  count: i32,
): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const off = mul(all(1 / outlying), get(residual + i));
    const shine = mul(all(1 / lit), get(light + i));
    const own = get(weights + i);
    const weight = f32x4.div(mul(all(transparency), own), mad(all(1), own, add(mul(off, off), mul(shine, shine))));
    inline.always(addToFourCells(pulls, cells + i, mul(weight, get(residual + i))));
    inline.always(addToFourCells(precisions, cells + i, mul(weight, all(transparency))));
  }
}
