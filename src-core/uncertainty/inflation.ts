import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { blurWidth } from '../model/optics/blur-shape.ts';
import { traitsOf } from '../model/prior/priors.ts';
import { clamp } from '../numeric/statistics.ts';

/**
 * The learnt weights are treated as known, but they come from the mean, and smooth too much wherever it missed detail.
 * On photographs the squared error is this many times the posterior's variance, and some of it lies a few pixels off.
 */
const USUAL_INFLATION = 1.5;
const NEARBY = { share: 0.25, reach: 4 };
/** More is missed under a blur wider than this, in output pixels, and where the frames share their errors. */
const USUAL_BLUR = 0.7;
const MISSED_BY_BLUR = 0.55;
const MISSED_BY_CORRELATION = 1.1;

/** How many times the posterior's variance the squared error is, on the whole. */
export function varianceInflation(model: ImagingModel): number {
  const { scale, noise } = model;
  if (!traitsOf(model).isLearnt) return 1;
  const blur = Math.sqrt(Math.max(0, blurWidth(model.blur.shapes[0]) ** 2 - (scale ** 2 - 1) / 12));
  return (
    USUAL_INFLATION *
    (1 + MISSED_BY_BLUR * clamp(blur - USUAL_BLUR, 0, 1) + MISSED_BY_CORRELATION * noise.residualCorrelation)
  );
}

/** Widens a channel's posterior variance by what the learnt prior is known to miss. */
export function inflateVariance(planes: Planes, variance: Pointer, model: ImagingModel): void {
  const factor = varianceInflation(model);
  if (factor === 1) return;
  planes.borrow(1, ([nearby]) => {
    planes.smoothGaussian(nearby, variance, NEARBY.reach);
    planes.combine(variance, factor * (1 - NEARBY.share), variance, factor * NEARBY.share, nearby);
  });
}
