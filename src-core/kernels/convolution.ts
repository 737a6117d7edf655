import { sumOf } from '../numeric/statistics.ts';
import { createGrid } from './grid.ts';
import type { Pointer } from './heap.ts';
import { Planes } from './planes.ts';

/** One tap of a kernel, which moves light `x` to the right and `y` down. */
export interface Term {
  readonly x: number;
  readonly y: number;
  readonly weight: number;
}

export interface Convolution {
  apply(out: Pointer, image: Pointer): void;
  applyAdjoint(out: Pointer, image: Pointer): void;
}

/** A wide kernel takes seconds over a tile, so it can be given up after each strip of so many products. */
const PRODUCTS_AT_ONCE = 2 ** 28;

/** How far some terms reach across, and down. */
function reachOf(terms: readonly Term[]): number[] {
  return (['x', 'y'] as const).map((axis) => terms.reduce((most, term) => Math.max(most, Math.abs(term[axis])), 0));
}

/** With kernels of any shape, one after another. It works on a copy with wide padding. */
export function createConvolution(planes: Planes, factors: readonly (readonly Term[])[]): Convolution {
  const { heap, kernels, grid, space, periodic } = planes;
  const reaches = factors.map(reachOf);
  const reachOver = (some: readonly number[][]): number[] => [0, 1].map((axis) => sumOf(some, (reach) => reach[axis]));
  const radius = Math.max(1, ...reachOver(reaches));
  const wide = new Planes(space, createGrid(grid.width, grid.height, 2 * radius + 8), periodic);
  const stored = factors.map((terms) => {
    const [forwards, backwards] = [-4, 4].map((bytes) => {
      const offsets = heap.allocate(terms.length);
      heap.integers(offsets, terms.length).set(terms.map(({ x, y }) => bytes * (y * wide.grid.stride + x)));
      return offsets;
    });
    return { forwards, backwards, weights: heap.store(terms.map(({ weight }) => weight)), count: terms.length };
  });
  const through = (out: Pointer, image: Pointer, isAdjoint: boolean): void =>
    wide.borrow(factors.length + 1, (stages) => {
      kernels.copyRows(wide.at(stages[0]), wide.shape[2], planes.at(image), ...planes.shape);
      if (!isAdjoint) wide.extend(stages[0], radius);
      stored.forEach(({ forwards, backwards, weights, count }, index) => {
        // Forwards, as much is needed as the later kernels will read. Backwards, as much as the light has spread.
        const [across, down] = reachOver(isAdjoint ? reaches.slice(0, index + 1) : reaches.slice(index + 1));
        const [width, height] = [grid.width + 2 * across, grid.height + 2 * down];
        const [offsets, rows] = [isAdjoint ? backwards : forwards, Math.ceil(PRODUCTS_AT_ONCE / (count * width))];
        for (let top = 0; top < height; top += rows) {
          if (top > 0) space.checkpoint?.();
          const [from, to] = stages.slice(index).map((plane) => wide.at(plane, -across, top - down));
          kernels.sumTaps(to, from, offsets, weights, count, width, Math.min(rows, height - top), wide.shape[2]);
        }
      });
      const last = stages[factors.length];
      if (isAdjoint) wide.fold(last, radius);
      kernels.copyRows(planes.at(out), planes.shape[2], wide.at(last), ...wide.shape);
    });
  return {
    apply: (out, image) => through(out, image, false),
    applyAdjoint: (out, image) => through(out, image, true),
  };
}
