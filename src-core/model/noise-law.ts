import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';

/**
 * A pixel's variance is (1 + byLevel · level + bySlope · slope²) / γn, in the engine's units, whose zero is the mean
 * level. The first part is photon noise. The second is all that grows with contrast: a blur or a motion that is a
 * little off, and demosaicing. The level and the slope are the estimate's, never the noisy pixel's.
 */
export interface NoiseLaw {
  readonly byLevel: number;
  readonly bySlope: number;
}

export const EVEN_NOISE: NoiseLaw = { byLevel: 0, bySlope: 0 };

/** No pixel is more than this many times as precise as one of the mean level. */
const GREATEST_PRECISION = 12;

/** out = the squared slope of a prediction, spread over the pixels beside an edge. */
export function findSteepness(planes: Planes, out: Pointer, predicted: Pointer): void {
  planes.borrow(1, ([slope]) => {
    planes.kernels.squareSlope(slope, predicted, ...planes.shape, planes.space.row);
    planes.smoothGaussian(out, slope, 1);
  });
}

/** out = the precision of each usable pixel, relative to a flat one of the mean level. */
export function applyNoiseLaw(
  planes: Planes,
  out: Pointer,
  law: NoiseLaw,
  [usable, level, steepness]: readonly Pointer[],
): void {
  const least = 1 / GREATEST_PRECISION - 1;
  planes.kernels.invertVariances(out, usable, law.byLevel, level, least, law.bySlope, steepness, planes.grid.length);
}
