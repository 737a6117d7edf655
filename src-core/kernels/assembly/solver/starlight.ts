// Draws stars on a canvas, and lists the pixels round them.
import { add, all, get, mul, put } from '../simd';
import {
  canvasHeight,
  canvasWidth,
  endAt,
  firstFrom,
  isBefore,
  isWithin,
  offsetOf,
  stepOf,
  touchAround,
} from './canvas';
import { entriesAt, fourFrom, lightAt, lightInTable, pastEntry, starReach, toNextEntry } from './profile';
import { STAR_BYTES, View, viewAt } from './view';

/** In pixels: what keeps a rounded offset within the table. */
export const ROUNDING: f32 = 0.01;

/** Adds the light of a star at (x, y) to the pixels of a disc. */
function addInDisc(
  out: usize,
  canvas: usize,
  profile: usize,
  x: f32,
  y: f32,
  flux: f32,
  centreX: f32,
  centreY: f32,
  reach: f32,
): void {
  const step = stepOf(canvas);
  const start = firstFrom(centreX - reach, step);
  const end = endAt(centreX + reach, step, canvasWidth(canvas));
  const top = firstFrom(centreY - reach, step);
  const bottom = endAt(centreY + reach, step, canvasHeight(canvas));
  if (start >= end || top >= bottom) return;
  const tabled = load<f32>(profile) - ROUNDING;
  const isTabled = reach + max(abs(x - centreX), abs(y - centreY)) < tabled;
  const side = load<i32>(profile, 8);
  const gap = (<i32>step) << 2;
  const first = i32x4.extract_lane(inline.always(entriesAt(profile, all(-x), all(-y))), 0);
  const right = i32x4.extract_lane(inline.always(toNextEntry(profile, all(-x), 0)), 0);
  const below = i32x4.extract_lane(inline.always(toNextEntry(profile, all(-y), 1)), 0);
  const across = inline.always(pastEntry(profile, all(-x)));
  const down = inline.always(pastEntry(profile, all(-y)));
  for (let column = start; column < end; column += 4) {
    const fromCentre = fourFrom(<f32>column * step - centreX, step);
    const isOnCanvas = isBefore(column, end);
    const u = <f32>column * step - x;
    const tallest = u > -tabled && u + 3 * step < tabled ? tabled : 0;
    for (let row = top; row < bottom; row++) {
      const inside = v128.and(isOnCanvas, isWithin(fromCentre, <f32>row * step - centreY, reach));
      const v = <f32>row * step - y;
      let light = inside;
      if (isTabled || abs(v) < tallest)
        light = inline.always(lightInTable(first + (row * side + column) * gap, right, below, gap, across, down));
      else if (v128.any_true(inside)) light = inline.always(lightAt(profile, fourFrom(u, step), all(v)));
      const at = out + offsetOf(canvas, column, row);
      put(at, add(get(at), v128.and(inside, mul(all(flux), light))));
    }
  }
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
  addInDisc(out, canvas, profile, x, y, flux, x, y, starReach(profile, flux, faintest));
}

export function addInView(out: usize, view: View, star: usize, flux: f32): void {
  addStarlight(out, view.canvas, view.profile, view.xOf(star), view.yOf(star), flux, view.faintest);
}

/** out += the light of some stars in a view, if they have the `least` flux there. */
export function addStars(out: usize, views: usize, stars: usize, count: i32, least: f32): void {
  const view = viewAt(views, 0);
  for (let star = stars, end = stars + count * STAR_BYTES; star < end; star += STAR_BYTES)
    if (abs(view.fluxOf(star)) >= least) addInView(out, view, star, view.fluxOf(star));
}

function touchResidual(view: View, star: usize, reach: f32): void {
  view.touched = touchAround(view.residual, view.canvas, view.xOf(star), view.yOf(star), reach);
}

/** Takes gain · a star's light out of the views' residuals. */
export function subtractStar(views: usize, count: i32, star: usize, gain: f32): void {
  if (count === 0) return;
  const first = viewAt(views, 0);
  const reach = starReach(first.profile, first.fluxOf(star), first.faintest);
  for (let index = 0; index < count; index++) touchResidual(viewAt(views, index), star, reach);
  for (let index = 0; index < count; index++) {
    const view = viewAt(views, index);
    addInView(view.residual, view, star, -gain * view.fluxOf(star));
  }
}

/** A move by a star's width changes no pixel by more than this many times its light. */
const STEEPNESS: f32 = 4;

/** How far from its new place it shows that a star has become the next one in the list. */
function reachOfChange(view: View, star: usize): f32 {
  const before = view.fluxOf(star);
  const flux = view.fluxOf(star + STAR_BYTES);
  const across = view.xOf(star + STAR_BYTES) - view.xOf(star);
  const down = view.yOf(star + STAR_BYTES) - view.yOf(star);
  const move = sqrt(across * across + down * down);
  const change = abs(flux - before) + min(abs(flux), abs(before)) * min<f32>(1, (STEEPNESS * move) / view.width);
  return move + starReach(view.profile, change, view.faintest);
}

/** Mends the views' residuals for a star that has become the next one in the list. */
export function moveStar(views: usize, count: i32, star: usize): void {
  const next = star + STAR_BYTES;
  for (let index = 0; index < count; index++) viewAt(views, index).reach = reachOfChange(viewAt(views, index), star);
  for (let index = 0; index < count; index++) touchResidual(viewAt(views, index), next, viewAt(views, index).reach);
  for (let index = 0; index < count; index++) {
    const view = viewAt(views, index);
    const x = view.xOf(next);
    const y = view.yOf(next);
    addInDisc(
      view.residual,
      view.canvas,
      view.profile,
      view.xOf(star),
      view.yOf(star),
      view.fluxOf(star),
      x,
      y,
      view.reach,
    );
    addInDisc(view.residual, view.canvas, view.profile, x, y, -view.fluxOf(next), x, y, view.reach);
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
  const step = stepOf(canvas);
  const next = room << 2;
  let count = 0;
  for (let row = firstFrom(y - reach, step), last = endAt(y + reach, step, canvasHeight(canvas)); row < last; row++) {
    const v = <f32>row * step - y;
    const half = sqrt(max<f32>(0, reach * reach - v * v));
    for (
      let column = firstFrom(x - half, step), end = endAt(x + half, step, canvasWidth(canvas));
      column < end;
      column++
    ) {
      const i = offsetOf(canvas, column, row);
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
