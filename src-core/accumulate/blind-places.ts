// Where the reference of a bracket is clipped, the shorter exposures stand in for it in the first estimate.

import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import type { Observation } from './observation.ts';
import type { DataSource } from './observe.ts';
import { SPLINE_REACH } from './stencil.ts';

/** They count in full where the reference has this share of its pixels or less, and not at all where it has all. */
const BLIND_SHARE = 0.6;

/** out = from 0 where the reference sees the tile, to 1 where it does not. It is extended. */
export function findBlindPlaces(
  out: Pointer,
  planes: Planes,
  observations: readonly Observation[],
  { reference, reading: { lattices }, referenceToTile }: DataSource,
): void {
  const gap = referenceToTile[0] * lattices[0].step;
  planes.borrow(2, ([sum, seen]) => {
    for (const { exposure, patch, usable } of observations) if (exposure === reference) patch.spread(sum, usable);
    planes.fold(sum, SPLINE_REACH);
    planes.smoothGaussian(seen, sum, 0.7 * gap);
    planes.fill(out, 1);
    planes.combine(out, 1 / (1 - BLIND_SHARE), out, -(gap ** 2) / lattices.length / (1 - BLIND_SHARE), seen);
    planes.clamp(out, out, 0, 1);
    planes.extend(out, 1);
  });
}

/** Raises each of an observation's shares by the blindness at its pixel, up to 1. */
export function standIn(shares: Pointer, { planes, patch }: Observation, blind: Pointer): void {
  planes.borrow(1, ([negated]) => {
    patch.subtractNearest(negated, blind);
    planes.combine(shares, 1, shares, -1, negated);
    planes.clamp(shares, shares, 0, 1);
  });
}
