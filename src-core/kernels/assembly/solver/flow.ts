// Dense inverse search (Kroeger, Timofte, Dai and Van Gool, 2016): each knot seeks the shift that best matches the
// square of pixels around it. Their layout on the heap, as whole numbers: the first pixels of a picture and of its
// target, whose padding is NaN; their width, height and stride; the knots' columns, rows and spacing; and a square's
// side, which is 4 or 8. A knot has four floats: its shift across and down, its cost, and a cost that is low enough.

import { add, all, get, mad, mul, sub, sumOfLanes } from '../simd';

const KNOT_BYTES: usize = 16;
/** A square may overhang the target by this much, which its padding must pass by one. */
const OVERHANG = 4;
/** The share of a square's change of brightness that is forgiven. */
const FORGIVEN: f32 = 0.8;
/** Beside the strongest direction's information. It holds a shift along an edge where it was proposed. */
const DAMPING: f32 = 0.02;
const NO_MATCH = f32.MAX_VALUE;

function widthOf(layout: usize): i32 {
  return load<i32>(layout, 8);
}

function heightOf(layout: usize): i32 {
  return load<i32>(layout, 12);
}

function strideOf(layout: usize): i32 {
  return load<i32>(layout, 16);
}

function columnsOf(layout: usize): i32 {
  return load<i32>(layout, 20);
}

function rowsOf(layout: usize): i32 {
  return load<i32>(layout, 24);
}

function sideOf(layout: usize): i32 {
  return load<i32>(layout, 32);
}

/** Where a knot's square starts along one axis. */
function startOf(layout: usize, knot: i32, length: i32): i32 {
  return max(0, min(length - sideOf(layout), knot * load<i32>(layout, 28) - (sideOf(layout) >> 1)));
}

function known(values: v128): v128 {
  return v128.and(values, f32x4.eq(values, values));
}

/** The cost of a shift. With room in `step`, it also writes the Gauss–Newton step from there. */
function compare(layout: usize, left: i32, top: i32, across: f32, down: f32, step: usize): f32 {
  const side = sideOf(layout);
  const stride = strideOf(layout);
  const x = <f32>left + across;
  const y = <f32>top + down;
  const spare = OVERHANG - side;
  if (!(min(x, y) >= <f32>-OVERHANG && x < <f32>(widthOf(layout) + spare) && y < <f32>(heightOf(layout) + spare)))
    return NO_MATCH;
  const own = load<usize>(layout) + top * stride + (left << 2);
  const other = load<usize>(layout, 4) + <i32>floor(y) * stride + ((<i32>floor(x)) << 2);
  const right = all(x - floor(x));
  const below = all(y - floor(y));
  let counts = all(0);
  let sums = counts;
  let squares = counts;
  let ofX = counts;
  let ofY = counts;
  let xx = counts;
  let xy = counts;
  let yy = counts;
  let xd = counts;
  let yd = counts;
  for (let column = 0; column < side << 2; column += 16) {
    let at = other + column;
    let upper = mad(get(at), right, sub(get(at + 4), get(at)));
    for (let row = 0, here = own + column; row < side; row++, here += stride) {
      at += stride;
      const lower = mad(get(at), right, sub(get(at + 4), get(at)));
      const raw = sub(get(here), mad(upper, below, sub(lower, upper)));
      upper = lower;
      const isKnown = f32x4.eq(raw, raw);
      const difference = v128.and(raw, isKnown);
      counts = add(counts, v128.and(isKnown, all(1)));
      sums = add(sums, difference);
      squares = mad(squares, difference, difference);
      if (step === 0) continue;
      const half = v128.and(isKnown, all(0.5));
      const slopeX = mul(half, inline.always(known(sub(get(here + 4), get(here - 4)))));
      const slopeY = mul(half, inline.always(known(sub(get(here + stride), get(here - stride)))));
      ofX = add(ofX, slopeX);
      ofY = add(ofY, slopeY);
      xx = mad(xx, slopeX, slopeX);
      xy = mad(xy, slopeX, slopeY);
      yy = mad(yy, slopeY, slopeY);
      xd = mad(xd, slopeX, difference);
      yd = mad(yd, slopeY, difference);
    }
  }
  const count = sumOfLanes(counts);
  if (count < <f32>((side * side) >> 1)) return NO_MATCH;
  const sum = sumOfLanes(sums);
  const share = FORGIVEN / count;
  const misfit = sumOfLanes(squares) - share * sum * sum;
  if (step !== 0) {
    const sumX = sumOfLanes(ofX);
    const sumY = sumOfLanes(ofY);
    const damping = DAMPING * sumOfLanes(add(xx, yy)) + 0.25 * misfit + 1e-12;
    const a = sumOfLanes(xx) - share * sumX * sumX + damping;
    const b = sumOfLanes(xy) - share * sumX * sumY;
    const c = sumOfLanes(yy) - share * sumY * sumY + damping;
    const first = sumOfLanes(xd) - share * sumX * sum;
    const second = sumOfLanes(yd) - share * sumY * sum;
    store<f32>(step, (c * first - b * second) / (a * c - b * b));
    store<f32>(step, (a * second - b * first) / (a * c - b * b), 4);
  }
  return misfit / count;
}

function take(knot: usize, across: f32, down: f32, cost: f32): void {
  store<f32>(knot, across);
  store<f32>(knot, down, 4);
  store<f32>(knot, cost, 8);
}

/** Gives a knot the shift of another, if that costs less than `margin` times its own. */
function offer(layout: usize, knot: usize, left: i32, top: i32, from: usize, margin: f32): void {
  const across = load<f32>(from);
  const down = load<f32>(from, 4);
  const isSame = abs(across - load<f32>(knot)) + abs(down - load<f32>(knot, 4)) < 0.1;
  if (isSame && load<f32>(knot, 8) < NO_MATCH) return;
  const cost = compare(layout, left, top, across, down, 0);
  if (cost < margin * load<f32>(knot, 8)) take(knot, across, down, cost);
}

/** Sets each knot's cost from its shift. */
export function measureShifts(layout: usize, knots: usize): void {
  for (let row = 0, knot = knots; row < rowsOf(layout); row++) {
    const top = startOf(layout, row, heightOf(layout));
    for (let column = 0; column < columnsOf(layout); column++, knot += KNOT_BYTES) {
      const left = startOf(layout, column, widthOf(layout));
      store<f32>(knot, compare(layout, left, top, load<f32>(knot), load<f32>(knot, 4), 0), 8);
    }
  }
}

/** Each knot takes the shift that is proposed for it, if that costs less than `margin` times its own. */
export function offerShifts(layout: usize, knots: usize, proposals: usize, margin: f32): void {
  for (let row = 0, at: usize = 0; row < rowsOf(layout); row++) {
    const top = startOf(layout, row, heightOf(layout));
    for (let column = 0; column < columnsOf(layout); column++, at += KNOT_BYTES) {
      offer(layout, knots + at, startOf(layout, column, widthOf(layout)), top, proposals + at, margin);
    }
  }
}

/**
 * One sweep over the knots, forwards if `way` is 1 and backwards if it is −1. Each tries the shifts of the neighbours
 * behind it, and then descends by up to `steps` steps. With `lostOnly`, a knot whose cost is low enough stays.
 * `step` is room for two floats.
 */
export function sweepShifts(
  layout: usize,
  knots: usize,
  way: i32,
  steps: i32,
  margin: f32,
  lostOnly: bool,
  step: usize,
): void {
  const columns = columnsOf(layout);
  const rows = rowsOf(layout);
  for (let down = 0; down < rows; down++) {
    const row = way > 0 ? down : rows - 1 - down;
    const top = startOf(layout, row, heightOf(layout));
    for (let across = 0; across < columns; across++) {
      const column = way > 0 ? across : columns - 1 - across;
      const left = startOf(layout, column, widthOf(layout));
      const knot = knots + (row * columns + column) * KNOT_BYTES;
      if (lostOnly && load<f32>(knot, 8) <= load<f32>(knot, 12)) continue;
      if (across > 0) offer(layout, knot, left, top, knot - way * KNOT_BYTES, margin);
      if (down > 0) offer(layout, knot, left, top, knot - way * columns * KNOT_BYTES, margin);
      let x = load<f32>(knot);
      let y = load<f32>(knot, 4);
      for (let taken = 0; steps > 0 && taken <= steps; taken++) {
        const cost = compare(layout, left, top, x, y, taken < steps ? step : 0);
        if (cost === NO_MATCH || (taken > 0 && cost >= load<f32>(knot, 8))) break;
        take(knot, x, y, cost);
        if (abs(load<f32>(step)) + abs(load<f32>(step, 4)) < 0.02) break;
        x += load<f32>(step);
        y += load<f32>(step, 4);
      }
    }
  }
}

/**
 * Every other knot on each axis, if its cost is not yet low enough, tries the whole shifts within `reach`, and takes
 * the best if that costs less than `margin` times its own.
 */
export function searchShifts(layout: usize, knots: usize, reach: i32, margin: f32): void {
  for (let row = 0; row < rowsOf(layout); row += 2) {
    const top = startOf(layout, row, heightOf(layout));
    for (let column = (row >> 1) & 1; column < columnsOf(layout); column += 2) {
      const left = startOf(layout, column, widthOf(layout));
      const knot = knots + (row * columnsOf(layout) + column) * KNOT_BYTES;
      if (load<f32>(knot, 8) <= load<f32>(knot, 12) || load<f32>(knot, 8) === NO_MATCH) continue;
      let least = margin * load<f32>(knot, 8);
      for (let down = -reach; down <= reach; down++) {
        // The pictures are smooth enough for every other shift.
        for (let across = (down & 1) - reach; across <= reach; across += 2) {
          const cost = compare(layout, left, top, <f32>across, <f32>down, 0);
          if (cost >= least) continue;
          least = cost;
          take(knot, <f32>across, <f32>down, cost);
        }
      }
    }
  }
}
