// Hot pixels and the thin tracks of rays. An eye or a wire may look just like one, but other frames show it too.

import type { Pointer } from '../kernels/heap.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import type { Comparison } from './comparison.ts';
import type { Observation } from './observation.ts';

/** A pixel's squared residual may be so many times the noise's variance, its neighbours' and the other frames'. */
const ALLOWED = { noise: 9, neighbours: 50, witnesses: 4 };
/** In frame pixels: how far an edge may be misplaced before that counts against a pixel. */
const SLIP = 0.12;

/** Between two frames there is no majority. */
export const mayOutvoteReference = ({ exposures }: ImagingModel): boolean => exposures.length > 2;

/**
 * Writes the excess variance of each lone pixel, in noise variances, and takes its residual away, so that it costs its
 * neighbours nothing. `ofWitnesses` is other frames' squared residual on the tile.
 */
export function setLonePixelsAside(excess: Pointer, comparison: Comparison, ofWitnesses?: Pointer): void {
  const { observation, predicted, residual, precision } = comparison;
  const { planes, patch, usable } = observation;
  const { kernels, shape, space, grid } = planes;
  planes.borrow(3, ([squares, allowed, spare]) => {
    planes.multiply(squares, residual, residual);
    kernels.filterMedian(allowed, squares, ...shape, space.row);
    planes.smoothBinomial(spare, allowed);
    kernels.squareSlope(allowed, predicted, ...shape, space.row);
    planes.combine(allowed, ALLOWED.neighbours, spare, SLIP ** 2, allowed);
    if (ofWitnesses !== undefined) {
      planes.zero(spare);
      patch.subtractNearest(spare, ofWitnesses);
      planes.combine(allowed, 1, allowed, -ALLOWED.witnesses, spare);
    }
    kernels.addLoneExcess(excess, residual, allowed, precision, usable, ALLOWED.noise, grid.length);
  });
}

/** Lowers the trust of a frame's lone pixels by its own values, before there is any estimate. */
export function suspectLonePixels(observation: Observation, noiseVariance: number): void {
  const { planes, values, usable, trust } = observation;
  planes.borrow(4, ([predicted, residual, precision, variance]) => {
    planes.kernels.filterMedian(predicted, values[0], ...planes.shape, planes.space.row);
    observation.residual(residual, 0, predicted);
    planes.scale(precision, 1 / noiseVariance, usable);
    setLonePixelsAside(variance, { observation, predicted, residual, precision });
    planes.combine(variance, 1, variance, 1, usable);
    planes.divide(trust, trust, variance);
  });
}
