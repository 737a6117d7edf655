// The pixels round one star. A canvas on the heap: its width, height and stride, and the pixels' step. A star lies
// (x, y) frame pixels from the canvas's first pixel.
import { add, all, get, mad, mul, put, sub, sumOfLanes } from '../simd';
import { entryAt, fourFrom, lightAt, lightInTable, pastEntry, starReach } from './profile';

/** In pixels: what keeps a rounded offset within the table. */
const ROUNDING: f32 = 0.01;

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

/** The bytes between the entries of two neighbouring pixels. */
function gapOf(canvas: usize, profile: usize): i32 {
  return (load<i32>(canvas, 12) * <i32>load<f32>(profile, 4)) << 2;
}

/** Adds a star's light as far as it gives a pixel `faintest`. */
export function addStarlight(
  out: usize,
  canvas: usize,
  profile: usize,
  x: f32,
  y: f32,
  flux: f32,
  faintest: f32,
): void {
  const step = <f32>load<i32>(canvas, 12);
  const reach = starReach(profile, flux, faintest);
  const tabled = load<f32>(profile) - ROUNDING;
  const side = load<i32>(profile, 8);
  const gap = gapOf(canvas, profile);
  const first = entryAt(profile, -x, -y);
  const across = pastEntry(profile, -x);
  const down = pastEntry(profile, -y);
  for (let row = firstFrom(y - reach, step), last = endAt(y + reach, step, load<i32>(canvas, 4)); row < last; row++) {
    const v = <f32>row * step - y;
    const half = sqrt(max<f32>(0, reach * reach - v * v));
    const end = endAt(x + half, step, load<i32>(canvas));
    const widest = abs(v) < tabled ? tabled : 0;
    for (let column = firstFrom(x - half, step); column < end; column += 4) {
      const at = out + ((row * load<i32>(canvas, 8) + column) << 2);
      const u = <f32>column * step - x;
      const light =
        u > -widest && u + 3 * step < widest
          ? inline.always(lightInTable(first + (row * side + column) * gap, gap, side << 2, across, down))
          : inline.always(lightAt(profile, fourFrom(u, step), all(v)));
      put(at, add(get(at), v128.and(isBefore(column, end), mul(all(flux), light))));
    }
  }
}

/**
 * Appends the weighted pixels within `reach` to six lists, `room` floats apart, and counts them: their offsets from the
 * star, their residuals and weights for a unit of flux, and the star's place.
 */
export function listStarPixels(
  out: usize,
  room: i32,
  residual: usize,
  weights: usize,
  canvas: usize,
  x: f32,
  y: f32,
  reach: f32,
  flux: f32,
  placeX: f32,
  placeY: f32,
): i32 {
  const step = <f32>load<i32>(canvas, 12);
  const next = room << 2;
  let count = 0;
  for (let row = firstFrom(y - reach, step), last = endAt(y + reach, step, load<i32>(canvas, 4)); row < last; row++) {
    const v = <f32>row * step - y;
    const half = sqrt(max<f32>(0, reach * reach - v * v));
    for (
      let column = firstFrom(x - half, step), end = endAt(x + half, step, load<i32>(canvas));
      column < end;
      column++
    ) {
      const i = (row * load<i32>(canvas, 8) + column) << 2;
      const weight = load<f32>(weights + i) * flux * flux;
      if (!(weight > 0)) continue;
      const at = out + (count++ << 2);
      store<f32>(at, <f32>column * step - x);
      store<f32>(at + next, v);
      store<f32>(at + 2 * next, load<f32>(residual + i) / flux);
      store<f32>(at + 3 * next, weight);
      store<f32>(at + 4 * next, placeX);
      store<f32>(at + 5 * next, placeY);
    }
  }
  return count;
}

/** Of a star's light, its two slopes, its three curvatures and the residual. */
const TERMS = 7;
const PRODUCTS = (TERMS * (TERMS + 1)) / 2 - 1;

/** Adds to one row of the triangle, which starts at term `first`. `row` is where its term 0 would be. */
function addProducts(
  row: usize,
  first: i32,
  by: v128,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  e: v128,
  f: v128,
  g: v128,
): void {
  if (first < 1) put(row, mad(get(row), by, a));
  if (first < 2) put(row + 16, mad(get(row + 16), by, b));
  if (first < 3) put(row + 32, mad(get(row + 32), by, c));
  if (first < 4) put(row + 48, mad(get(row + 48), by, d));
  if (first < 5) put(row + 64, mad(get(row + 64), by, e));
  put(row + 80, mad(get(row + 80), by, f));
  put(row + 96, mad(get(row + 96), by, g));
}

const NUDGE_BYTES = 48;

/** The first pixel's entry, the nudge, and how far past their entries the nudged pixels lie. */
function describeNudge(out: usize, profile: usize, x: f32, y: f32, across: f32, down: f32): void {
  store<usize>(out, entryAt(profile, across - x, down - y));
  store<f32>(out, across, 4);
  store<f32>(out, down, 8);
  put(out + 16, pastEntry(profile, across - x));
  put(out + 32, pastEntry(profile, down - y));
}

/**
 * Writes the 27 sums Σ w tᵢ tⱼ with i ≤ j, but for the residual's own square. The differences are taken over the steps
 * (a, c) and (b, d), and are not divided by them. A residual of `outlying` deviations has half of its weight.
 * `work` has room for 55 vectors.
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
  const nudges = sums + (PRODUCTS << 4);
  describeNudge(nudges, profile, x, y, 0, 0);
  for (let side = 0; side < 2; side++) {
    const sign: f32 = side === 0 ? -1 : 1;
    describeNudge(nudges + (1 + side) * NUDGE_BYTES, profile, x, y, sign * a, sign * c);
    describeNudge(nudges + (3 + side) * NUDGE_BYTES, profile, x, y, sign * b, sign * d);
    describeNudge(nudges + (5 + side) * NUDGE_BYTES, profile, x, y, sign * (a + b), sign * (c + d));
  }
  const tabled = load<f32>(profile) - max(abs(a) + abs(b), abs(c) + abs(d)) - ROUNDING;
  const gap = gapOf(canvas, profile);
  const drop = load<i32>(profile, 8) << 2;
  for (let product = 0; product < PRODUCTS; product++) put(sums + (product << 4), all(0));
  for (let row = firstFrom(y - reach, step), last = endAt(y + reach, step, load<i32>(canvas, 4)); row < last; row++) {
    const down = <f32>row * step - y;
    const half = sqrt(max<f32>(0, reach * reach - down * down));
    const end = endAt(x + half, step, load<i32>(canvas));
    for (let column = firstFrom(x - half, step); column < end; column += 4) {
      const i = (row * load<i32>(canvas, 8) + column) << 2;
      const left = <f32>column * step - x;
      const isTabled = max(abs(down), max(abs(left), abs(left + 3 * step))) < tabled;
      const entries = (row * load<i32>(profile, 8) + column) * gap;
      for (let light = work, nudge = nudges; light < sums; light += 16, nudge += NUDGE_BYTES) {
        if (isTabled) {
          put(
            light,
            inline.always(lightInTable(load<usize>(nudge) + entries, gap, drop, get(nudge + 16), get(nudge + 32))),
          );
        } else
          put(light, lightAt(profile, fourFrom(left + load<f32>(nudge, 4), step), all(down + load<f32>(nudge, 8))));
      }
      const centre = get(work);
      const right = sub(get(work + 16), centre);
      const back = sub(get(work + 32), centre);
      const below = sub(get(work + 48), centre);
      const above = sub(get(work + 64), centre);
      const diagonal = sub(add(get(work + 80), get(work + 96)), add(centre, centre));
      const own = v128.and(isBefore(column, end), get(weights + i));
      const rest = v128.and(f32x4.ne(own, all(0)), get(residual + i));
      const weight = f32x4.div(own, mad(all(1), mul(own, all(1 / (outlying * outlying))), mul(rest, rest)));
      const dx = sub(right, back);
      const dy = sub(below, above);
      const xx = add(right, back);
      const yy = add(below, above);
      const xy = sub(diagonal, add(xx, yy));
      inline.always(addProducts(sums, 0, mul(weight, centre), centre, dx, dy, xx, xy, yy, rest));
      inline.always(addProducts(sums + 6 * 16, 1, mul(weight, dx), centre, dx, dy, xx, xy, yy, rest));
      inline.always(addProducts(sums + 11 * 16, 2, mul(weight, dy), centre, dx, dy, xx, xy, yy, rest));
      inline.always(addProducts(sums + 15 * 16, 3, mul(weight, xx), centre, dx, dy, xx, xy, yy, rest));
      inline.always(addProducts(sums + 18 * 16, 4, mul(weight, xy), centre, dx, dy, xx, xy, yy, rest));
      inline.always(addProducts(sums + 20 * 16, 5, mul(weight, yy), centre, dx, dy, xx, xy, yy, rest));
    }
  }
  for (let product = 0; product < PRODUCTS; product++) {
    store<f32>(out + (product << 2), sumOfLanes(get(sums + (product << 4))));
  }
}
