// Layers and sources as the kernels know them, so that one call can work on many. See `assembly/solver/view.ts`.

import { compose, translation } from '../../image/homography.ts';
import { advance, type Heap, type Pointer } from '../../kernels/heap.ts';
import { FAINTEST_LIGHT } from '../../model/stars/starlight.ts';
import type { Layer } from './layer.ts';
import type { Shot, Source } from './zone.ts';

const VIEW_FLOATS = 30;
const STAR_DOUBLES = 5;

/** Each layer has its view, in a list of them all. */
export function viewAt(views: Pointer, index: number): Pointer {
  return advance(views, index * VIEW_FLOATS);
}

export function allocateViews(heap: Heap, count: number): Pointer {
  return heap.allocate(count * VIEW_FLOATS);
}

/** Tells the kernels how a layer now shows the stars. `index` tells its shot from the others. */
export function describeView(layer: Layer, { toFrame, transparency, table }: Shot, index: number): void {
  const { view, canvas, noise, valid, light, residual, weights, colour } = layer;
  const { heap } = layer.planes;
  heap.doubles(view, 9).set(compose(translation(-canvas.x, -canvas.y), toFrame));
  heap.floats(view, VIEW_FLOATS).set([transparency, noise, FAINTEST_LIGHT * noise, table.width], 18);
  heap
    .integers(view, VIEW_FLOATS)
    .set([canvas.layout, table.pointer, valid, light, residual, weights, colour, index], 22);
}

export function starAt(stars: Pointer, index: number): Pointer {
  return advance(stars, 2 * STAR_DOUBLES * index);
}

/** It lives in the caller's scope of the heap. */
export function storeStars(heap: Heap, sources: readonly Pick<Source, 'x' | 'y' | 'flux'>[]): Pointer {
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
