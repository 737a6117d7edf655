// Between an image, whose pixels lie at `pixels`, and knots in the same coordinates.

import type { Lattice } from '../image/lattice.ts';
import type { Knots, Mesh } from '../image/mesh.ts';
import { knotsAround } from '../image/mesh.ts';
import { wholeOf } from '../image/regions.ts';
import { createGrid } from './grid.ts';
import type { Pointer } from './heap.ts';
import { Planes } from './planes.ts';
import type { SolverSpace } from './solver-space.ts';

function placeAmong({ x, y, spacing }: Knots, pixels: Lattice): [left: number, top: number, step: number] {
  return [(pixels.x - x) / spacing, (pixels.y - y) / spacing, pixels.step / spacing];
}

/** out = the knots' values at each pixel. */
export function interpolateKnots(
  planes: Planes,
  out: Pointer,
  pixels: Lattice,
  knots: Knots,
  values: Float32Array,
): void {
  const { heap, kernels, grid } = planes;
  const [right, bottom] = [pixels.x + pixels.step * grid.width, pixels.y + pixels.step * grid.height];
  const { x, y, width, height } = knotsAround(knots, { left: pixels.x, top: pixels.y, right, bottom });
  heap.scoped(() => {
    const [copy, buffer] = [heap.allocate(width * height), heap.allocate(4 * grid.stride)];
    const floats = heap.floats(copy, width * height);
    for (let row = 0, start = y * knots.columns + x; row < height; row++, start += knots.columns) {
      floats.set(values.subarray(start, start + width), row * width);
    }
    const [left, top, step] = placeAmong(knots, pixels);
    kernels.interpolateKnots(
      planes.at(out),
      ...planes.shape,
      copy,
      width,
      height,
      4 * width,
      left - x,
      top - y,
      step,
      buffer,
    );
  });
}

/** The adjoint: adds the product of two images to `sums`, a plane with one pixel for each knot. */
export function gatherKnots(
  planes: Planes,
  [first, second]: readonly [Pointer, Pointer],
  pixels: Lattice,
  { knots, planes: knotPlanes }: { readonly knots: Knots; readonly planes: Planes },
  sums: Pointer,
): void {
  const { heap, kernels, grid, shape } = planes;
  heap.scoped(() => {
    const target = [knotPlanes.at(sums), ...knotPlanes.shape, ...placeAmong(knots, pixels)] as const;
    kernels.gatherKnots(planes.at(first), planes.at(second), ...shape, ...target, heap.allocate(4 * grid.stride));
  });
}

/** The same displacement on other knots. */
export function resampleMesh(space: SolverSpace, mesh: Mesh, { x, y, spacing, columns, rows }: Knots): Mesh {
  const planes = new Planes(space, createGrid(columns, rows, 4), false);
  const [across, down] = [mesh.across, mesh.down].map((values) =>
    planes.borrow(1, ([out]) => {
      interpolateKnots(planes, out, { x, y, step: spacing }, mesh, values);
      return planes.read(out, wholeOf(planes.grid));
    }),
  );
  return { x, y, spacing, columns, rows, across, down };
}
