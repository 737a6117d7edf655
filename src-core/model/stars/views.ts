// Frames and stars as the kernels know them, so that one call can work on many. See `assembly/solver/view.ts`.

import { compose, translation } from '../../image/homography.ts';
import { advance, type Heap, type Pointer } from '../../kernels/heap.ts';
import type { ProfileTable } from './profile.ts';
import type { Sighting, Star } from './sky.ts';
import { type Canvas, FAINTEST_LIGHT } from './starlight.ts';

/** One colour of a frame, and the deviation of its sky. */
export interface Viewed {
  readonly view: Pointer;
  readonly canvas: Canvas;
  readonly colour: number;
  readonly noise: number;
}

export type PointLight = Pick<Star, 'x' | 'y' | 'flux'>;

const VIEW_FLOATS = 32;
const STAR_DOUBLES = 5;

export function viewAt(views: Pointer, index: number): Pointer {
  return advance(views, index * VIEW_FLOATS);
}

export function allocateViews(heap: Heap, count: number): Pointer {
  return heap.allocate(count * VIEW_FLOATS);
}

/** Tells the kernels how stars are drawn in a view. */
export function describeView(
  heap: Heap,
  { view, canvas, colour, noise }: Viewed,
  { toFrame, transparency }: Omit<Sighting, 'profile'>,
  table: ProfileTable,
): void {
  heap.doubles(view, 9).set(compose(translation(-canvas.x, -canvas.y), toFrame));
  heap.floats(view, VIEW_FLOATS).set([transparency, noise, FAINTEST_LIGHT * noise, table.width], 18);
  heap.integers(view, VIEW_FLOATS).set([canvas.layout, table.pointer, colour], 22);
}

/** Tells them what stars are fitted to in it. `shot` tells its frame from the others. */
export function describePixels(
  heap: Heap,
  { view, valid, light, residual, weights }: Record<'view' | 'valid' | 'light' | 'residual' | 'weights', Pointer>,
  shot: number,
): void {
  heap.integers(view, VIEW_FLOATS).set([valid, light, residual, weights, shot], 25);
}

export function starAt(stars: Pointer, index: number): Pointer {
  return advance(stars, 2 * STAR_DOUBLES * index);
}

/** It lives in the caller's scope of the heap. */
export function storeStars(heap: Heap, sources: readonly PointLight[]): Pointer {
  const stars = heap.allocate(2 * STAR_DOUBLES * sources.length);
  const numbers = heap.doubles(stars, STAR_DOUBLES * sources.length);
  for (let index = 0, at = 0; index < sources.length; index++, at += STAR_DOUBLES) {
    const { x, y, flux } = sources[index];
    numbers[at] = x;
    numbers[at + 1] = y;
    for (let colour = 0; colour < flux.length; colour++) numbers[at + 2 + colour] = flux[colour];
  }
  return stars;
}

export function scaleStars(heap: Heap, stars: Pointer, count: number, gain: number): void {
  const numbers = heap.doubles(stars, STAR_DOUBLES * count);
  for (let at = 0; at < numbers.length; at += STAR_DOUBLES) {
    numbers[at + 2] *= gain;
    numbers[at + 3] *= gain;
    numbers[at + 4] *= gain;
  }
}
