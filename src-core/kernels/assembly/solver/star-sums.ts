// Sets a star's light, slopes and curvatures against the residual of one canvas.
import { add, all, get, mad, mul, put, sub, sumOfLanes } from '../simd';
import { canvasHeight, canvasWidth, endAt, firstFrom, isBefore, isWithin, offsetOf, stepOf } from './canvas';
import { entriesAt, fourFrom, lightAt, lightInTable, pastEntry, toNextEntry } from './profile';
import { ROUNDING } from './starlight';

/** Of a star's light, its two slopes, its three curvatures and the residual. */
export const TERMS = 7;
export const PRODUCTS = (TERMS * (TERMS + 1)) / 2 - 1;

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

/** Writes four nudges to seven lists of eight: their offsets, and what `lightInTable` needs for the first pixel. */
function describeNudges(out: usize, profile: usize, u: v128, v: v128): void {
  put(out, u);
  put(out + 32, v);
  put(out + 64, inline.always(entriesAt(profile, u, v)));
  put(out + 96, inline.always(toNextEntry(profile, u, 0)));
  put(out + 128, inline.always(toNextEntry(profile, v, 1)));
  put(out + 160, inline.always(pastEntry(profile, u)));
  put(out + 192, inline.always(pastEntry(profile, v)));
}

function nudgedInTable(nudge: usize, entries: i32, gap: i32): v128 {
  const entry = load<usize>(nudge, 64) + entries;
  const across = v128.load32_splat(nudge, 160);
  const down = v128.load32_splat(nudge, 192);
  return inline.always(lightInTable(entry, load<i32>(nudge, 96), load<i32>(nudge, 128), gap, across, down));
}

/**
 * Writes the 27 sums Σ w tᵢ tⱼ with i ≤ j, but for the residual's own square. The differences are taken over the steps
 * (a, c) and (b, d), and are not divided by them. A residual of `outlying` deviations has half of its weight.
 * `work` has room for 48 vectors.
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
  const step = stepOf(canvas);
  const sums = work + (TERMS << 4);
  const nudges = sums + (PRODUCTS << 4);
  describeNudges(nudges, profile, sub(f32x4(0, -a, a, -b), all(x)), sub(f32x4(0, -c, c, -d), all(y)));
  describeNudges(
    nudges + 16,
    profile,
    sub(f32x4(b, -a - b, a + b, 0), all(x)),
    sub(f32x4(d, -c - d, c + d, 0), all(y)),
  );
  const tabled = load<f32>(profile) - max(abs(a) + abs(b), abs(c) + abs(d)) - ROUNDING;
  const gap = (<i32>step) << 2;
  const start = firstFrom(x - reach, step);
  const end = endAt(x + reach, step, canvasWidth(canvas));
  for (let product = 0; product < PRODUCTS; product++) put(sums + (product << 4), all(0));
  for (let row = firstFrom(y - reach, step), last = endAt(y + reach, step, canvasHeight(canvas)); row < last; row++) {
    const down = <f32>row * step - y;
    for (let column = start; column < end; column += 4) {
      const left = <f32>column * step - x;
      const inside = v128.and(isBefore(column, end), isWithin(fourFrom(left, step), down, reach));
      if (!v128.any_true(inside)) continue;
      const i = offsetOf(canvas, column, row);
      const entries = (row * load<i32>(profile, 8) + column) * gap;
      if (reach < tabled || max(abs(down), max(abs(left), abs(left + 3 * step))) < tabled) {
        for (let light = work, nudge = nudges; light < sums; light += 16, nudge += 4)
          put(light, v128.and(inside, inline.always(nudgedInTable(nudge, entries, gap))));
      } else {
        for (let light = work, nudge = nudges; light < sums; light += 16, nudge += 4) {
          const u = fourFrom(<f32>column * step + load<f32>(nudge), step);
          put(light, lightAt(profile, u, all(<f32>row * step + load<f32>(nudge, 32))));
        }
      }
      const centre = get(work);
      const right = sub(get(work + 16), centre);
      const back = sub(get(work + 32), centre);
      const below = sub(get(work + 48), centre);
      const above = sub(get(work + 64), centre);
      const diagonal = sub(add(get(work + 80), get(work + 96)), add(centre, centre));
      const own = v128.and(inside, get(weights + i));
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
