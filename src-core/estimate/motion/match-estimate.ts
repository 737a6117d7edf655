import { Observation } from '../../accumulate/observation.ts';
import { SPLINE_REACH } from '../../accumulate/stencil.ts';
import type { Homography } from '../../image/homography.ts';
import { compose, IDENTITY, mapPoint, translation } from '../../image/homography.ts';
import { latticePixelsIn, latticeToFrame } from '../../image/lattice.ts';
import type { Knots } from '../../image/mesh.ts';
import { areaUnder, knotsAround } from '../../image/mesh.ts';
import type { Picture, Rectangle } from '../../image/picture.ts';
import type { Box } from '../../image/regions.ts';
import { boxAround, divide, mapRegion, pixelsIn } from '../../image/regions.ts';
import type { Warp } from '../../image/warp.ts';
import { createGrid } from '../../kernels/grid.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { Planes } from '../../kernels/planes.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import type { Exposure } from '../../model/exposure.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import type { PixelMatch } from '../../register/mesh/knot-evidence.ts';

/** The blurred estimate as the coefficients of a spline, over a part of the view. */
export interface SharpEstimate {
  readonly spline: Picture;
  readonly fromReference: Homography;
  /** All of the spline, where a worker keeps it on its heap for many frames. */
  readonly laidOut?: SplinePart;
}

/** A rectangle of the spline on the heap, extended as patches take it. */
interface SplinePart {
  readonly area: Rectangle;
  readonly tile: Planes;
  readonly coefficients: Pointer;
}

const BLOCK_SIDE = 192;
/** So many pixels between a mesh's knots, along each axis, are enough to place them. */
const ENOUGH_BETWEEN_KNOTS = 8;

/** The gap between the pixels that are worth matching, for a frame with this smooth mesh. */
export function gapFor({ spacing }: Knots): number {
  return Math.max(1, spacing / ENOUGH_BETWEEN_KNOTS);
}

/** A box around where a mesh and a map take a box of the frame. */
function landingOf({ homography, mesh }: Warp, box: Box): Box {
  if (!mesh)
    return boxAround(
      [box.left, box.right].flatMap((u) => [box.top, box.bottom].map((v) => mapPoint(homography, u, v))),
    );
  const { x, y, width, height } = knotsAround(mesh, box);
  const extremes = (values: Float32Array): number[] => {
    let [least, most] = [Infinity, -Infinity];
    for (let row = y; row < y + height; row++) {
      for (let knot = row * mesh.columns + x, end = knot + width; knot < end; knot++) {
        least = Math.min(least, values[knot]);
        most = Math.max(most, values[knot]);
      }
    }
    return [least, most];
  };
  const [[left, right], [up, down]] = [extremes(mesh.across), extremes(mesh.down)];
  const [xs, ys] = [
    [box.left + left, box.right + right],
    [box.top + up, box.bottom + down],
  ];
  return boxAround(xs.flatMap((u) => ys.map((v) => mapPoint(homography, u, v))));
}

/** It lives in the caller's scope of the heap. */
export function layOut(space: SolverSpace, spline: Picture, area: Rectangle): SplinePart {
  const tile = new Planes(space, createGrid(area.width, area.height, 4), false);
  const coefficients = tile.create();
  tile.write(coefficients, spline.data.subarray(area.y * spline.width + area.x), spline.width);
  tile.extend(coefficients, SPLINE_REACH);
  return { area, tile, coefficients };
}

/**
 * Lays the frame's pixels under some knots over the estimate, taking one in `gap` on each axis. It goes block by block,
 * so that neither the frame nor the estimate need be on the heap whole.
 */
export function matchEstimate(
  space: SolverSpace,
  model: ImagingModel,
  exposure: Exposure,
  { spline, fromReference, laidOut }: SharpEstimate,
  { knots, gap }: { readonly knots: Knots; readonly gap: number },
  visit: (match: PixelMatch) => void,
): void {
  const [reading] = model.colours.readings;
  const toSpline = { ...exposure.warp, homography: compose(fromReference, exposure.warp.homography) };
  const along = (length: number): number => Math.ceil((gap * length) / BLOCK_SIDE);
  for (const lattice of reading.lattices.map(({ x, y, step }) => ({ x, y, step: step * gap }))) {
    const pixels = latticePixelsIn(mapRegion(IDENTITY, areaUnder(knots)), exposure.frame, lattice, 0);
    if (!pixels) continue;
    for (const block of divide(pixels, along(pixels.width), along(pixels.height))) {
      const under =
        laidOut?.area ?? pixelsIn(landingOf(toSpline, mapRegion(latticeToFrame(lattice), block)), spline, 3);
      if (!under) continue;
      space.heap.scoped(() => {
        const { tile, coefficients } = laidOut ?? layOut(space, spline, under);
        const observation = new Observation(tile, 0, exposure, lattice, block, reading);
        observation.load(exposure, compose(translation(-under.x, -under.y), fromReference), model.units, null);
        const { patch, values, usable } = observation;
        visit({ patch, values: values[0], usable, spline: coefficients });
      });
    }
  }
}
