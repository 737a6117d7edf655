// The likelihoods of sources' shapes. They come as four planes: sizes, ellipticities, and the variances of each.
import { add, all, exp2, get, log2, mad, mul, put, sub, total } from '../simd';
import { isBefore } from './canvas';

/** A density under this power of two is taken as zero, since its products would soon be too small for a float. */
const LEAST_POWER: f32 = -60;

/** out += gain · the density of each shape, up to a constant, about a size and a ring of ellipticities, with further variances. */
export function addShapeDensity(
  out: usize,
  gain: f32,
  shapes: usize,
  count: i32,
  size: f32,
  ofSize: f32,
  ofEllipticity: f32,
  ring: f32,
): void {
  const next = (<usize>count) << 2;
  for (let i: usize = 0; i < next; i += 16) {
    const wider = sub(get(shapes + i), all(size));
    const ellipticity = get(shapes + next + i);
    const longer = sub(ellipticity, all(ring));
    const along = add(get(shapes + 2 * next + i), all(ofSize));
    const across = f32x4.div(all(1), add(get(shapes + 3 * next + i), all(ofEllipticity)));
    const squares = mad(f32x4.div(mul(wider, wider), along), mul(longer, longer), across);
    const power = f32x4.pmax(all(LEAST_POWER), mul(all(-0.72134752), squares));
    const height = v128.and(f32x4.gt(power, all(LEAST_POWER)), exp2(power));
    // Rice's distribution, with I₀(z) ≈ eᶻ / √(1 + 2πz).
    const spread = f32x4.sqrt(mul(along, mad(all(1), mul(all(6.2831853 * ring), ellipticity), across)));
    put(out + i, mad(get(out + i), mul(all(gain), height), f32x4.div(across, spread)));
  }
}

/** Σ log₂ (share · star + (1 − share) · galaxy + freak). */
function sumLogsAt(star: usize, galaxy: usize, freak: usize, share: f32, count: i32): f64 {
  let sum = all(0);
  for (let first = 0; first < count; first += 4) {
    const i = first << 2;
    const mixture = mad(mad(get(freak + i), all(share), get(star + i)), all(1 - share), get(galaxy + i));
    sum = add(sum, v128.and(isBefore(first, count), log2(mixture)));
  }
  return total(sum);
}

/** Writes a double for each of some shares of stars: the natural logarithm of the likelihood of all the shapes. */
export function sumMixtureLogs(
  out: usize,
  shares: usize,
  choices: i32,
  star: usize,
  galaxy: usize,
  freak: usize,
  count: i32,
): void {
  for (let choice = 0; choice < choices; choice++)
    store<f64>(
      out + (choice << 3),
      Math.LN2 * sumLogsAt(star, galaxy, freak, load<f32>(shares + (choice << 2)), count),
    );
}

/** out = Σ weight · plane, over some planes that lie `apart` bytes after one another. */
export function mixPlanes(out: usize, planes: usize, apart: i32, weights: usize, terms: i32, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    let sum = all(0);
    for (let term = 0; term < terms; term++)
      sum = mad(sum, v128.load32_splat(weights + (term << 2)), get(planes + term * apart + i));
    put(out + i, sum);
  }
}
