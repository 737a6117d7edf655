// One Gauss–Newton step for a star's fluxes, its place and its excess of width (xx, xy, yy), over all views at once.
import { canvasHeight, canvasWidth, offsetOf, stepOf, touchAround } from './canvas';
import { starReach } from './profile';
import { measureStar, PRODUCTS, TERMS } from './star-sums';
import { View, viewAt } from './view';

/** A pixel loses half of its weight at this many deviations, and a frame at this many. */
const OUTLYING_PIXEL: f32 = 5;
const OUTLYING_FRAME: f64 = 3.5;
/** In star widths: the step of the differences. */
const NUDGE: f32 = 0.2;
/** In star widths: how far the pixels of a faint star reach. */
const TOUCHED: f32 = 1.6;
/** A matrix has rows of this many doubles. */
const ROW = 9;
const MATRIX_BYTES = ROW * ROW * 8;

function cell(matrix: usize, row: i32, column: i32): usize {
  return matrix + ((row * ROW + column) << 3);
}

function valueIn(matrix: usize, row: i32, column: i32): f64 {
  return load<f64>(cell(matrix, row, column));
}

function measureView(out: usize, work: usize, view: View, star: usize): void {
  const x = view.xOf(star);
  const y = view.yOf(star);
  const nudge = <f64>(NUDGE * view.width) / view.depthOf(star);
  measureStar(
    out,
    work,
    view.residual,
    view.weights,
    view.canvas,
    view.profile,
    x,
    y,
    min<f32>(3 * load<f32>(view.profile), starReach(view.profile, view.fluxOf(star), 3 * view.noise)),
    <f32>(nudge * (view.h0 - x * view.h6)),
    <f32>(nudge * (view.h1 - x * view.h7)),
    <f32>(nudge * (view.h3 - y * view.h6)),
    <f32>(nudge * (view.h4 - y * view.h7)),
    OUTLYING_PIXEL,
  );
}

function isSaturatedIn(view: View, star: usize): bool {
  const canvas = view.canvas;
  const column = <i32>floor(view.xOf(star) / stepOf(canvas) + 0.5);
  const row = <i32>floor(view.yOf(star) / stepOf(canvas) + 0.5);
  if (<u32>column >= <u32>canvasWidth(canvas) || <u32>row >= <u32>canvasHeight(canvas)) return false;
  const at = offsetOf(canvas, column, row);
  return load<f32>(view.weights + at) === 0 && load<f32>(view.valid + at) < 0;
}

function touchView(view: View, star: usize): i32 {
  const x = view.xOf(star);
  const y = view.yOf(star);
  const reach = TOUCHED * view.width;
  return touchAround(view.residual, view.canvas, x, y, reach) | touchAround(view.weights, view.canvas, x, y, reach);
}

/** Of pairs of doubles: a weight, then a value. Zero if nothing has weight. */
function weightedMedian(pairs: usize, end: usize): f64 {
  let low: f64 = -f64.MAX_VALUE;
  let high: f64 = f64.MAX_VALUE;
  let median: f64 = 0;
  for (let candidate = pairs; candidate < end; candidate += 16) {
    const value = load<f64>(candidate, 8);
    if (!(value > low && value < high && load<f64>(candidate) > 0)) continue;
    let balance: f64 = 0;
    for (let pair = pairs; pair < end; pair += 16)
      balance += load<f64>(pair, 8) <= value ? load<f64>(pair) : -load<f64>(pair);
    if (balance < 0) low = value;
    else median = high = value;
  }
  return median;
}

function addToCell(at: usize, gain: f64, sum: usize): void {
  store<f64>(at, load<f64>(at) + gain * <f64>load<f32>(sum));
}

/** Adds one term's products with those from `first` on. `sums` and `column` are where its product with term 0 would be. */
function addColumn(column: usize, sums: usize, first: i32, scale: f64, ofSlope: f64, ofBend: f64): void {
  if (first < 2) addToCell(column + ROW * 8, scale * ofSlope, sums + 4);
  if (first < 3) addToCell(column + 2 * ROW * 8, scale * ofSlope, sums + 8);
  if (first < 4) addToCell(column + 3 * ROW * 8, scale * ofBend, sums + 12);
  if (first < 5) addToCell(column + 4 * ROW * 8, scale * ofBend, sums + 16);
  addToCell(column + 5 * ROW * 8, scale * ofBend, sums + 20);
  addToCell(column + 6 * ROW * 8, scale, sums + 24);
}

/** Adds a view's sums to the lower triangle of the equations. Their right side is the row after the last. */
function addEquations(matrix: usize, colours: i32, view: View, star: usize, sums: usize, weight: f64): void {
  const nudge = <f64>(NUDGE * view.width);
  const ofFlux = <f64>view.transparency;
  const ofSlope = <f64>view.fluxOf(star) / (2 * nudge);
  const ofBend = ofSlope / nudge;
  const ofColour = cell(matrix, colours - 1, view.colour);
  const column = cell(matrix, colours - 1, colours - 1);
  addToCell(cell(matrix, view.colour, view.colour), weight * ofFlux * ofFlux, sums);
  inline.always(addColumn(ofColour, sums, 1, weight * ofFlux, ofSlope, ofBend));
  inline.always(addColumn(column + 8, sums + 6 * 4, 1, weight * ofSlope, ofSlope, ofBend));
  inline.always(addColumn(column + 16, sums + 11 * 4, 2, weight * ofSlope, ofSlope, ofBend));
  inline.always(addColumn(column + 24, sums + 15 * 4, 3, weight * ofBend, ofSlope, ofBend));
  inline.always(addColumn(column + 32, sums + 18 * 4, 4, weight * ofBend, ofSlope, ofBend));
  inline.always(addColumn(column + 40, sums + 20 * 4, 5, weight * ofBend, ofSlope, ofBend));
}

/**
 * Cholesky's method, in place, which also takes the right side through the factor. `inverse` gets the factor's. A direction
 * that nothing fixes is left at zero.
 */
function factor(matrix: usize, inverse: usize, size: i32): void {
  for (let i = 0; i <= size; i++) {
    for (let j = 0; j <= i && j < size; j++) {
      let rest = valueIn(matrix, i, j);
      for (let k = 0; k < j; k++) rest -= valueIn(matrix, i, k) * valueIn(matrix, j, k);
      if (j < i) store<f64>(cell(matrix, i, j), rest * valueIn(inverse, j, j));
      else store<f64>(cell(inverse, i, i), rest > 1e-13 * valueIn(matrix, i, i) ? 1 / sqrt(rest) : 0);
    }
    for (let j = 0; j < i && i < size; j++) {
      let sum: f64 = 0;
      for (let k = j; k < i; k++) sum -= valueIn(matrix, i, k) * valueIn(inverse, k, j);
      store<f64>(cell(inverse, i, j), sum * valueIn(inverse, i, i));
    }
  }
}

/** Writes an unknown's step and its deviation, with those from `count` on held at zero. */
function solveFor(out: usize, unknown: i32, count: i32, inverse: usize, side: usize): void {
  let step: f64 = 0;
  let variance: f64 = 0;
  for (let k = unknown; k < count; k++) {
    step += valueIn(inverse, k, unknown) * load<f64>(side + (k << 3));
    variance += valueIn(inverse, k, unknown) * valueIn(inverse, k, unknown);
  }
  store<f64>(out, step);
  store<f64>(out, variance > 0 ? sqrt(variance) : f64.POSITIVE_INFINITY, 8);
}

/**
 * Writes two doubles for each unknown: its step and its deviation. The fluxes and the place are those of a point.
 * A frame whose flux stands alone counts little, beyond a variance that it has to `spare`. It tells whether any view is
 * saturated at the star. `work` has room for 600 floats, and 32 more for each view and each shot.
 */
export function fitStar(
  out: usize,
  work: usize,
  views: usize,
  count: i32,
  shots: i32,
  star: usize,
  colours: i32,
  spare: f64,
): bool {
  const matrix = work + (48 << 4);
  const inverse = matrix + MATRIX_BYTES;
  const says = inverse + MATRIX_BYTES;
  const measured = says + (shots << 4);
  memory.fill(matrix, 0, measured - matrix);
  for (let index = 0; index < count; index++) store<i32>(work, touchView(viewAt(views, index), star));
  let isSaturated = false;
  for (let index = 0; index < count; index++) {
    const view = viewAt(views, index);
    const sums = measured + ((index * PRODUCTS) << 2);
    const say = says + (view.shot << 4);
    measureView(sums, work, view, star);
    isSaturated = isSaturated || isSaturatedIn(view, star);
    store<f64>(say, load<f64>(say) + view.transparency * view.transparency * load<f32>(sums));
    store<f64>(say, load<f64>(say, 8) + view.transparency * load<f32>(sums + ((TERMS - 1) << 2)), 8);
  }
  for (let say = says; say < measured; say += 16)
    store<f64>(say, load<f64>(say) > 0 ? load<f64>(say, 8) / load<f64>(say) : 0, 8);
  const usual = weightedMedian(says, measured);
  for (let index = 0; index < count; index++) {
    const view = viewAt(views, index);
    const say = says + (view.shot << 4);
    const off = (load<f64>(say, 8) - usual) / OUTLYING_FRAME;
    const square = (off * off) / (1 / load<f64>(say) + spare);
    addEquations(matrix, colours, view, star, measured + ((index * PRODUCTS) << 2), 1 / (1 + square * square));
  }
  const size = colours + TERMS - 2;
  factor(matrix, inverse, size);
  for (let unknown = 0; unknown < size; unknown++)
    solveFor(out + (unknown << 4), unknown, unknown < colours + 2 ? colours + 2 : size, inverse, cell(matrix, size, 0));
  return isSaturated;
}
