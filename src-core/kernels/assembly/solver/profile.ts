// A star's profile on the heap: its reach, the table's entries to a pixel, the pixels along a side (a whole number),
// C⁻¹ (three floats), w, the peak, C's greater variance, the least and the greatest reach of a star's light, and the
// fading of its far wings. The table follows these twelve floats. It holds a square of pixels for each phase, or place
// within a pixel, so that the entries of a star's pixels lie side by side.
import { add, all, between, exp2, gather, get, lerp, log2, mad, mul, put, sub } from '../simd';

const TABLE: usize = 48;

export function told(profile: usize, index: usize): v128 {
  return v128.load32_splat(profile + (index << 2));
}

export function moffat(profile: usize, u: v128, v: v128): v128 {
  const mixed = mad(mul(told(profile, 3), u), told(profile, 4), add(v, v));
  const squared = mad(mul(mixed, u), told(profile, 5), mul(v, v));
  const wings = told(profile, 6);
  const fall = f32x4.div(log2(mad(all(1), mul(wings, all(0.5)), squared)), wings);
  return mul(told(profile, 7), exp2(f32x4.neg(f32x4.pmin(fall, all(100)))));
}

/** The Moffat function, whose fading sets in from 0.7 to 1.2 times the table's reach. */
function fadedMoffat(profile: usize, u: v128, v: v128): v128 {
  const reach = load<f32>(profile);
  const past = mad(all(-0.5), mad(mul(u, u), v, v), all(1 / (reach * reach)));
  const lost = mul(told(profile, 11), f32x4.pmin(all(1), f32x4.pmax(all(0), past)));
  return mul(sub(all(1), lost), inline.always(moffat(profile, u, v)));
}

function pixelsTo(profile: usize, offset: v128): v128 {
  return f32x4.floor(add(offset, told(profile, 0)));
}

function entriesPast(profile: usize, offset: v128): v128 {
  return mul(sub(add(offset, told(profile, 0)), pixelsTo(profile, offset)), told(profile, 1));
}

function phaseOf(profile: usize, offset: v128): v128 {
  return f32x4.pmin(sub(told(profile, 1), all(1)), f32x4.floor(inline.always(entriesPast(profile, offset))));
}

/** How far past its entry an offset lies. A pixel is a whole number of entries, so all of a star's pixels share this. */
export function pastEntry(profile: usize, offset: v128): v128 {
  return sub(inline.always(entriesPast(profile, offset)), inline.always(phaseOf(profile, offset)));
}

/** Adding 1.5·2²³ leaves a small whole number in the low bits. */
export function inBytes(entries: v128): v128 {
  return i32x4.shl(i32x4.sub(add(entries, all(12582912)), all(12582912)), 2);
}

/** The addresses of the entries before four offsets from the centre. They may lie outside the table. */
export function entriesAt(profile: usize, u: v128, v: v128): v128 {
  const side = all(<f32>load<i32>(profile, 8));
  const phase = mad(inline.always(phaseOf(profile, u)), inline.always(phaseOf(profile, v)), told(profile, 1));
  const entries = mad(pixelsTo(profile, u), mad(pixelsTo(profile, v), phase, side), side);
  return i32x4.add(inBytes(entries), i32x4.splat(profile + TABLE));
}

/** The bytes from the entry before an offset to the one after it, along axis 0 or 1. */
export function toNextEntry(profile: usize, offset: v128, axis: i32): v128 {
  const side = <f32>load<i32>(profile, 8);
  const phases = load<f32>(profile, 4);
  const byPhase = side * side * (axis === 0 ? 1 : phases);
  const isLast = f32x4.eq(inline.always(phaseOf(profile, offset)), all(phases - 1));
  return inBytes(v128.bitselect(all((axis === 0 ? 1 : side) - (phases - 1) * byPhase), all(byPhase), isLast));
}

/** The share of a star's light in the pixels at four offsets from it. */
export function lightAt(profile: usize, u: v128, v: v128): v128 {
  const reach = told(profile, 0);
  const inside = v128.and(f32x4.lt(f32x4.abs(u), reach), f32x4.lt(f32x4.abs(v), reach));
  if (!v128.any_true(inside)) return fadedMoffat(profile, u, v);
  const x = v128.and(inside, u);
  const y = v128.and(inside, v);
  const above = inline.always(entriesAt(profile, x, y));
  const below = i32x4.add(above, inline.always(toNextEntry(profile, y, 1)));
  const right = inline.always(toNextEntry(profile, x, 0));
  const across = inline.always(pastEntry(profile, x));
  const upper = lerp(inline.always(gather(0, above)), inline.always(gather(0, i32x4.add(above, right))), across);
  const lower = lerp(inline.always(gather(0, below)), inline.always(gather(0, i32x4.add(below, right))), across);
  const tabled = lerp(upper, lower, inline.always(pastEntry(profile, y)));
  return i32x4.all_true(inside) ? tabled : v128.bitselect(tabled, fadedMoffat(profile, u, v), inside);
}

export function fourFrom(first: f32, step: f32): v128 {
  return mad(all(first), all(step), f32x4(0, 1, 2, 3));
}

/** `lightAt` for four pixels that lie `gap` bytes apart within the table. `right` and `below` lead to the next entries. */
export function lightInTable(entry: usize, right: i32, below: i32, gap: i32, across: v128, down: v128): v128 {
  const under = entry + below;
  if (gap === 4)
    return lerp(lerp(get(entry), get(entry + right), across), lerp(get(under), get(under + right), across), down);
  const apart = i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(gap));
  const upper = lerp(inline.always(gather(entry, apart)), inline.always(gather(entry + right, apart)), across);
  const lower = lerp(inline.always(gather(under, apart)), inline.always(gather(under + right, apart)), across);
  return lerp(upper, lower, down);
}

/** How far away a star of this flux still gives a pixel this much light. */
export function starReach(profile: usize, flux: f32, light: f32): f32 {
  const wings = load<f32>(profile, 24);
  const times = min<f32>(1e30, max<f32>(1, (abs(flux) * load<f32>(profile, 28)) / light));
  const fall = f32x4.extract_lane(exp2(mul(all(wings), log2(all(times)))), 0);
  const reach = sqrt(max<f32>(0, (2 * (fall - 1) * load<f32>(profile, 32)) / wings));
  return max(load<f32>(profile, 36), min(load<f32>(profile, 40), reach));
}

/** A row of a grid of corrections, at four places that are counted in its entries. Zero outside it. */
function correctionsAt(row: usize, count: i32, x: v128, down: v128): v128 {
  const inside = v128.and(f32x4.ge(x, all(0)), f32x4.lt(x, all(<f32>(count - 1))));
  const column = v128.and(inside, f32x4.floor(x));
  const at = i32x4.add(inBytes(column), i32x4.splat(row));
  const a = i32x4.extract_lane(at, 0);
  const b = i32x4.extract_lane(at, 1);
  const c = i32x4.extract_lane(at, 2);
  const d = i32x4.extract_lane(at, 3);
  const drop = count << 2;
  const upper = inline.always(between(a, b, c, d, sub(x, column)));
  const lower = inline.always(between(a + drop, b + drop, c + drop, d + drop, sub(x, column)));
  return v128.and(inside, lerp(upper, lower, down));
}

/** The offset from the centre of the first entry in one of the table's rows, along axis 0 or 1. */
function startOfRow(profile: usize, row: i32, axis: i32): f32 {
  const side = load<i32>(profile, 8);
  const phases = <i32>load<f32>(profile, 4);
  const phase = axis === 0 ? (row / side) % phases : row / side / phases;
  const pixel = axis === 0 ? 0 : row % side;
  return <f32>pixel + <f32>phase / <f32>phases - load<f32>(profile);
}

function rowsOf(profile: usize): i32 {
  return load<i32>(profile, 8) * <i32>(load<f32>(profile, 4) * load<f32>(profile, 4));
}

/** Fills the table with the Moffat function, plus a grid of corrections with `count` entries a side. */
export function tabulateProfile(profile: usize, corrections: usize, count: i32, spacing: f32): void {
  const side = load<i32>(profile, 8);
  const middle = <f32>(count - 1) / 2;
  for (let row = 0, rows = rowsOf(profile); row < rows; row++) {
    const out = profile + TABLE + ((row * side) << 2);
    const left = startOfRow(profile, row, 0);
    const v = startOfRow(profile, row, 1);
    const y = v / spacing + middle;
    const isCorrected = y >= 0 && y < <f32>(count - 1);
    const ofRow = corrections + ((<i32>y * count) << 2);
    for (let column = 0; column < side; column += 4) {
      const u = fourFrom(left + <f32>column, 1);
      let light = inline.always(fadedMoffat(profile, u, all(v)));
      const x = mad(all(middle), u, all(1 / spacing));
      if (isCorrected) light = add(light, inline.always(correctionsAt(ofRow, count, x, all(y - floor(y)))));
      put(out + (column << 2), light);
    }
  }
}

/** Multiplies the table by the cube of the distance, as a share of its reach, which leaves the wings. */
export function keepWings(profile: usize): void {
  const step = <f32>1 / load<f32>(profile);
  const side = load<i32>(profile, 8);
  for (let row = 0, rows = rowsOf(profile); row < rows; row++) {
    const out = profile + TABLE + ((row * side) << 2);
    const left = startOfRow(profile, row, 0);
    const v = startOfRow(profile, row, 1) * step;
    for (let column = 0; column < side; column += 4) {
      const u = fourFrom((left + <f32>column) * step, step);
      // What lies past a row's end is further out than the reach, so the next row's entries stay as they are.
      const square = f32x4.pmin(all(1), mad(all(v * v), u, u));
      put(out + (column << 2), mul(get(out + (column << 2)), mul(square, f32x4.sqrt(square))));
    }
  }
}

/** out = the profile at each of some offsets, all moved by (x, y). */
export function readProfile(out: usize, profile: usize, across: usize, down: usize, x: f32, y: f32, count: i32): void {
  for (let i: usize = 0, end = (<usize>count) << 2; i < end; i += 16) {
    put(out + i, lightAt(profile, add(get(across + i), all(x)), add(get(down + i), all(y))));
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
