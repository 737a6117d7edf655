// A star's profile on the heap: its reach, the table's entries to a pixel, the entries along a side (a whole number),
// C⁻¹ (three floats), w and the peak; then the table. A canvas: its width, height and stride, and the pixels' step.
import { add, all, exp2, get, log2, mad, mul, put, sub, sumOfLanes } from '../simd';

const TABLE: usize = 32;

function told(profile: usize, index: usize): v128 {
  return v128.load32_splat(profile + (index << 2));
}

function moffat(profile: usize, u: v128, v: v128): v128 {
  const mixed = mad(mul(told(profile, 3), u), told(profile, 4), add(v, v));
  const squared = mad(mul(mixed, u), told(profile, 5), mul(v, v));
  const wings = told(profile, 6);
  const fall = f32x4.div(log2(mad(all(1), mul(wings, all(0.5)), squared)), wings);
  return mul(told(profile, 7), exp2(f32x4.neg(f32x4.pmin(fall, all(100)))));
}

/** Between each of four entries of a table and the next. */
function between(a: usize, b: usize, c: usize, d: usize, share: v128): v128 {
  const low = v128.load64_lane(b, v128.load64_zero(a), 1);
  const high = v128.load64_lane(d, v128.load64_zero(c), 1);
  const first = f32x4.shuffle(low, high, 0, 2, 4, 6);
  return mad(first, share, sub(f32x4.shuffle(low, high, 1, 3, 5, 7), first));
}

/** The share of a star's light in the pixels at four offsets from it. */
function lightAt(profile: usize, u: v128, v: v128): v128 {
  const reach = told(profile, 0);
  const inside = v128.and(f32x4.lt(f32x4.abs(u), reach), f32x4.lt(f32x4.abs(v), reach));
  if (!v128.any_true(inside)) return moffat(profile, u, v);
  const side = load<i32>(profile, 8);
  const x = v128.and(inside, mul(add(u, reach), told(profile, 1)));
  const y = v128.and(inside, mul(add(v, reach), told(profile, 1)));
  const last = all(<f32>(side - 2));
  const column = f32x4.pmin(last, f32x4.floor(x));
  const row = f32x4.pmin(last, f32x4.floor(y));
  // Adding 2²³ leaves a whole number in the low bits.
  const entries = v128.and(add(mad(column, row, all(<f32>side)), all(8388608)), i32x4.splat(0x7fffff));
  const at = i32x4.add(i32x4.shl(entries, 2), i32x4.splat(profile + TABLE));
  const a = i32x4.extract_lane(at, 0);
  const b = i32x4.extract_lane(at, 1);
  const c = i32x4.extract_lane(at, 2);
  const d = i32x4.extract_lane(at, 3);
  const drop = side << 2;
  const upper = inline.always(between(a, b, c, d, sub(x, column)));
  const lower = inline.always(between(a + drop, b + drop, c + drop, d + drop, sub(x, column)));
  const tabled = mad(upper, sub(y, row), sub(lower, upper));
  return i32x4.all_true(inside) ? tabled : v128.bitselect(tabled, moffat(profile, u, v), inside);
}

function fourFrom(first: f32, step: f32): v128 {
  return mad(all(first), all(step), f32x4(0, 1, 2, 3));
}

/** Fills the table with the Moffat function, plus a grid of corrections with `count` entries a side. */
export function tabulateProfile(profile: usize, corrections: usize, count: i32, spacing: f32): void {
  const reach = load<f32>(profile);
  const step = <f32>1 / load<f32>(profile, 4);
  const side = load<i32>(profile, 8);
  const middle = <f32>(count - 1) / 2;
  for (let row = 0; row < side; row++) {
    const out = profile + TABLE + ((row * side) << 2);
    const v = <f32>row * step - reach;
    for (let column = 0; column < side; column += 4) {
      put(out + (column << 2), moffat(profile, fourFrom(<f32>column * step - reach, step), all(v)));
    }
    const y = v / spacing + middle;
    if (!(y >= 0 && y < <f32>(count - 1))) continue;
    for (let column = 0; column < side; column++) {
      const x = (<f32>column * step - reach) / spacing + middle;
      if (!(x >= 0 && x < <f32>(count - 1))) continue;
      const at = corrections + ((<i32>y * count + <i32>x) << 2);
      const upper = v128.load64_zero(at);
      const pair = mad(upper, all(y - floor(y)), sub(v128.load64_zero(at + (count << 2)), upper));
      const left = f32x4.extract_lane(pair, 0);
      const correction = left + (x - floor(x)) * (f32x4.extract_lane(pair, 1) - left);
      store<f32>(out + (column << 2), load<f32>(out + (column << 2)) + correction);
    }
  }
}

/** out = the profile at each of some offsets, all moved by (x, y). */
export function readProfile(out: usize, profile: usize, across: usize, down: usize, x: f32, y: f32, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    put(out + i, lightAt(profile, add(get(across + i), all(x)), add(get(down + i), all(y))));
  }
}

/** The first pixel from `place`, and the end of those up to it, along an axis of this length. */
function firstFrom(place: f32, step: f32): i32 {
  return <i32>max<f32>(0, ceil(place / step));
}

function endAt(place: f32, step: f32, length: i32): i32 {
  return <i32>min<f32>(<f32>length, floor(place / step) + 1);
}

function isBefore(column: i32, end: i32): v128 {
  return i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(end - column));
}

/** Adds a star's light as far as `reach`. It lies (x, y) frame pixels from the canvas's first pixel. */
export function addStarlight(out: usize, canvas: usize, profile: usize, x: f32, y: f32, flux: f32, reach: f32): void {
  const step = <f32>load<i32>(canvas, 12);
  for (let row = firstFrom(y - reach, step), last = endAt(y + reach, step, load<i32>(canvas, 4)); row < last; row++) {
    const v = <f32>row * step - y;
    const half = sqrt(max<f32>(0, reach * reach - v * v));
    const end = endAt(x + half, step, load<i32>(canvas));
    for (let column = firstFrom(x - half, step); column < end; column += 4) {
      const at = out + ((row * load<i32>(canvas, 8) + column) << 2);
      const light = inline.always(lightAt(profile, fourFrom(<f32>column * step - x, step), all(v)));
      put(at, add(get(at), v128.and(isBefore(column, end), mul(all(flux), light))));
    }
  }
}

/** Of a star's light, its two slopes, its three curvatures and the residual. */
const TERMS = 7;
const PRODUCTS = (TERMS * (TERMS + 1)) / 2 - 1;

/**
 * Writes the 27 sums Σ w tᵢ tⱼ with i ≤ j, but for the residual's own square. The differences are taken over the steps
 * (a, c) and (b, d), and are not divided by them. A residual of `outlying` deviations has half of its weight.
 * `work` has room for 34 vectors.
 */
export function measureStar(
  out: usize,
  work: usize,
  residual: usize,
  weights: usize,
  canvas: usize,
  profile: usize,
  x: f32,
  y: f32,
  reach: f32,
  a: f32,
  b: f32,
  c: f32,
  d: f32,
  outlying: f32,
): void {
  const step = <f32>load<i32>(canvas, 12);
  const sums = work + (TERMS << 4);
  for (let product = 0; product < PRODUCTS; product++) put(sums + (product << 4), all(0));
  for (let row = firstFrom(y - reach, step), last = endAt(y + reach, step, load<i32>(canvas, 4)); row < last; row++) {
    const down = <f32>row * step - y;
    const half = sqrt(max<f32>(0, reach * reach - down * down));
    const end = endAt(x + half, step, load<i32>(canvas));
    for (let column = firstFrom(x - half, step); column < end; column += 4) {
      const i = (row * load<i32>(canvas, 8) + column) << 2;
      const u = fourFrom(<f32>column * step - x, step);
      const centre = lightAt(profile, u, all(down));
      const right = sub(lightAt(profile, sub(u, all(a)), all(down - c)), centre);
      const left = sub(lightAt(profile, add(u, all(a)), all(down + c)), centre);
      const below = sub(lightAt(profile, sub(u, all(b)), all(down - d)), centre);
      const above = sub(lightAt(profile, add(u, all(b)), all(down + d)), centre);
      const onwards = sub(lightAt(profile, sub(u, all(a + b)), all(down - c - d)), centre);
      const back = sub(lightAt(profile, add(u, all(a + b)), all(down + c + d)), centre);
      const own = v128.and(isBefore(column, end), get(weights + i));
      const rest = v128.and(f32x4.ne(own, all(0)), get(residual + i));
      put(work, centre);
      put(work + 16, sub(right, left));
      put(work + 32, sub(below, above));
      put(work + 48, add(right, left));
      put(work + 64, sub(add(onwards, back), add(add(right, left), add(below, above))));
      put(work + 80, add(below, above));
      put(work + 96, rest);
      const weight = f32x4.div(own, mad(all(1), mul(own, all(1 / (outlying * outlying))), mul(rest, rest)));
      for (let first = work, sum = sums; first < sums - 16; first += 16) {
        const weighted = mul(weight, get(first));
        for (let second = first; second < sums; second += 16, sum += 16) put(sum, mad(get(sum), weighted, get(second)));
      }
    }
  }
  for (let product = 0; product < PRODUCTS; product++) {
    store<f32>(out + (product << 2), sumOfLanes(get(sums + (product << 4))));
  }
}

/**
 * Seven planes of `count` floats: the Moffat function, whose peak here is any height, and its slopes in C⁻¹, in w and
 * in its place.
 */
export function moffatSlopes(out: usize, profile: usize, across: usize, down: usize, count: i32): void {
  const next = (<usize>count) << 2;
  const wings = told(profile, 6);
  for (let i: usize = 0; i < next; i += 16) {
    const u = get(across + i);
    const v = get(down + i);
    const alongU = mad(mul(told(profile, 3), u), told(profile, 4), v);
    const alongV = mad(mul(told(profile, 4), u), told(profile, 5), v);
    const half = mul(all(0.5), mad(mul(alongU, u), alongV, v));
    const base = mad(all(1), wings, half);
    const model = moffat(profile, u, v);
    const fall = f32x4.div(model, base);
    const byWings = sub(f32x4.div(mul(model, mul(log2(base), all(0.69314718))), wings), mul(fall, half));
    put(out + i, model);
    put(out + next + i, mul(mul(fall, all(-0.5)), mul(u, u)));
    put(out + 2 * next + i, mul(f32x4.neg(fall), mul(u, v)));
    put(out + 3 * next + i, mul(mul(fall, all(-0.5)), mul(v, v)));
    put(out + 4 * next + i, f32x4.div(byWings, wings));
    put(out + 5 * next + i, mul(fall, alongU));
    put(out + 6 * next + i, mul(fall, alongV));
  }
}
