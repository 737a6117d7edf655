// The pixel-by-pixel steps of the search for stars.
import { add, all, get, mul, put, sub } from '../simd';

/** Five planes in a row: Σ pull, Σ precision, and the score, pull and precision of the frame that stands out most. */
export function tallyShot(tally: usize, pull: usize, precision: usize, count: i32): void {
  const plane = (<usize>count) << 2;
  for (let i: usize = 0; i < plane; i += 16) {
    const own = get(pull + i);
    const weight = get(precision + i);
    const at = tally + i;
    put(at, add(get(at), own));
    put(at + plane, add(get(at + plane), weight));
    const square = mul(own, own);
    const isTop = v128.and(f32x4.gt(own, all(0)), f32x4.gt(square, mul(get(at + 2 * plane), weight)));
    put(at + 2 * plane, v128.bitselect(f32x4.div(square, weight), get(at + 2 * plane), isTop));
    put(at + 3 * plane, v128.bitselect(own, get(at + 3 * plane), isTop));
    put(at + 4 * plane, v128.bitselect(weight, get(at + 4 * plane), isTop));
  }
}

/** The flux of a tally, and that flux in deviations, without a frame that exceeds the rest by `transient` of its own. */
export function scoreTally(flux: usize, score: usize, tally: usize, transient: f32, count: i32): void {
  const plane = (<usize>count) << 2;
  for (let i: usize = 0; i < plane; i += 16) {
    const pulls = get(tally + i);
    const precisions = get(tally + plane + i);
    const topPull = get(tally + 3 * plane + i);
    const topPrecision = get(tally + 4 * plane + i);
    const rest = sub(precisions, topPrecision);
    const others = f32x4.div(sub(pulls, topPull), rest);
    const excess = sub(topPull, mul(mul(all(2), f32x4.pmax(all(0), others)), topPrecision));
    const isAlone = v128.and(
      f32x4.gt(rest, mul(all(0.01), precisions)),
      f32x4.gt(excess, mul(all(transient), f32x4.sqrt(topPrecision))),
    );
    const ofAll = f32x4.div(pulls, precisions);
    const found = v128.bitselect(others, v128.and(ofAll, f32x4.eq(ofAll, ofAll)), isAlone);
    put(flux + i, found);
    put(score + i, mul(found, f32x4.sqrt(v128.bitselect(rest, f32x4.pmax(all(0), precisions), isAlone))));
  }
}

/** out = gain · min(x, times · max(1, usual)). */
export function cutPeaks(out: usize, gain: f32, x: usize, times: f32, usual: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    put(out + i, mul(all(gain), f32x4.pmin(get(x + i), mul(all(times), f32x4.pmax(all(1), get(usual + i))))));
  }
}

/** clutter = max(1, wide, share · near), and the scores fall with its root. */
export function renewClutter(clutter: usize, score: usize, wide: usize, share: f32, near: usize, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const next = f32x4.pmax(f32x4.pmax(all(1), get(wide + i)), mul(all(share), get(near + i)));
    put(score + i, mul(get(score + i), f32x4.sqrt(f32x4.div(get(clutter + i), next))));
    put(clutter + i, next);
  }
}

/** out = how far each value is from the median of the four that lie `across` and `down` bytes to either side of it. */
export function measureRises(out: usize, values: usize, across: i32, down: i32, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    const a = get(values + i - across);
    const b = get(values + i + across);
    const c = get(values + i - down);
    const d = get(values + i + down);
    const middle = add(f32x4.max(f32x4.min(a, b), f32x4.min(c, d)), f32x4.min(f32x4.max(a, b), f32x4.max(c, d)));
    put(out + i, f32x4.abs(sub(get(values + i), mul(all(0.5), middle))));
  }
}
