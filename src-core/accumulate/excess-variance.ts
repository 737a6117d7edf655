// A pixel's variance is the camera's noise, plus what the model misses there: motion that was not followed, or a thing
// that came between. Each frame's residuals show how much that is. All of it is counted in noise variances.

import type { Pointer } from '../kernels/heap.ts';
import type { Comparison } from './comparison.ts';
import type { Observation } from './observation.ts';

/** In frame pixels: the width over which a misfit is averaged, the gaps that widen that to about 3, and their share. */
const MISFIT = { near: 1, gaps: [2, 3], farShare: 0.3 };
/** In frame pixels: a change is smoothed, which takes out most aliasing, and then its square is averaged. */
const CHANGE_WIDTH = 0.6;
/** The share of a misfit that counts as variance, and of a change for each frame that may have it too. */
const GAIN = { misfit: 0.5, change: 0.55 };
/** What the camera's noise alone seldom passes. */
const CHANCE = { misfit: 2, change: 2.5 };

/** out = the Gaussian average of some values over the usable pixels. */
function average(out: Pointer, values: Pointer, { planes, usable }: Observation, width: number): void {
  planes.smoothGaussian(out, values, width);
  planes.borrow(1, ([shares]) => {
    planes.smoothGaussian(shares, usable, width);
    planes.divide(out, out, shares);
  });
}

/** excess += what the estimate leaves unexplained around each pixel. `cameraShare` is the noise's that is the camera's. */
export function addMisfit(excess: Pointer, comparison: Comparison, cameraShare: number): void {
  const { observation, residual, precision } = comparison;
  const { planes } = observation;
  planes.borrow(3, ([squares, near, far]) => {
    planes.multiply(squares, residual, residual);
    planes.multiply(squares, squares, precision);
    average(near, squares, observation, MISFIT.near);
    planes.smoothBinomial(squares, near, MISFIT.gaps[0]);
    planes.smoothBinomial(far, squares, MISFIT.gaps[1]);
    planes.combine(near, 1 - MISFIT.farShare, near, MISFIT.farShare, far);
    const limit = 1 + (CHANCE.misfit - 1) * cameraShare;
    planes.kernels.addExcess(excess, GAIN.misfit, near, limit, 0, near, planes.grid.length);
  });
}

/**
 * excess += how the frame differs from the reference, whose residual on the tile is given. The estimate cancels from
 * that, so it shows even where the frames have outvoted the reference. It does not average out among its `sharers`.
 */
export function addChange(
  excess: Pointer,
  { observation, residual, precision }: Comparison,
  cameraShare: number,
  ofReference: Pointer,
  sharers: number,
): void {
  const { planes, patch, usable } = observation;
  planes.borrow(2, ([change, smooth]) => {
    planes.copy(change, residual);
    patch.subtractNearest(change, ofReference);
    planes.multiply(change, change, usable);
    planes.smoothGaussian(smooth, change, CHANGE_WIDTH);
    planes.multiply(smooth, smooth, smooth);
    planes.multiply(smooth, smooth, precision);
    average(change, smooth, observation, CHANGE_WIDTH);
    const limit = CHANCE.change * cameraShare;
    planes.kernels.addExcess(excess, GAIN.change * sharers, change, limit, 0, change, planes.grid.length);
  });
}
