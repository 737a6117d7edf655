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

/** With a kernel of any shape, whose terms reach no further than `radius`. It works on a copy with wide padding. */
export function createConvolution(planes: Planes, terms: readonly Term[], radius: number): Convolution {
  const { heap, kernels, grid, space, periodic } = planes;
  const wide = new Planes(space, createGrid(grid.width, grid.height, 2 * radius + 8), periodic);
  const weights = heap.store(terms.map(({ weight }) => weight));
  const [forwards, backwards] = [-4, 4].map((bytes) => {
    const offsets = heap.allocate(terms.length);
    heap.integers(offsets, terms.length).set(terms.map(({ x, y }) => bytes * (y * wide.grid.stride + x)));
    return offsets;
  });
  const through = (out: Pointer, image: Pointer, offsets: Pointer, isAdjoint: boolean): void =>
    wide.borrow(2, ([source, target]) => {
      kernels.copyRows(wide.at(source), wide.shape[2], planes.at(image), ...planes.shape);
      const margin = isAdjoint ? radius : 0;
      if (!isAdjoint) wide.extend(source, radius);
      const [to, from] = [target, source].map((plane) => wide.at(plane, -margin, -margin));
      kernels.sumTaps(
        to,
        from,
        offsets,
        weights,
        terms.length,
        grid.width + 2 * margin,
        grid.height + 2 * margin,
        wide.shape[2],
      );
      if (isAdjoint) wide.fold(target, radius);
      kernels.copyRows(planes.at(out), planes.shape[2], wide.at(target), ...wide.shape);
    });
  return {
    apply: (out, image) => through(out, image, forwards, false),
    applyAdjoint: (out, image) => through(out, image, backwards, true),
  };
}
