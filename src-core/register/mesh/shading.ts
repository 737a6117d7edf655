import type { KnotField } from '../../image/mesh.ts';
import { wholeOf } from '../../image/regions.ts';
import type { KnotEvidence } from './knot-evidence.ts';

/** In knots. Brightness that changes faster than this is a change of the scene. */
const SHADING_WIDTH = 3;

/** Adds the smooth part of a frame's residual to its shading. */
export function refitShading(shading: KnotField, { planes, weight, brightness }: KnotEvidence): void {
  const step = planes.borrow(2, ([weights, sums]) => {
    planes.smoothGaussian(weights, weight, SHADING_WIDTH);
    planes.smoothGaussian(sums, brightness, SHADING_WIDTH);
    // Where nearly nothing matches, the shading stays as it is.
    planes.fill(weight, 1);
    planes.combine(weights, 1, weights, (0.05 * planes.dot(weights, weight)) / planes.dimension, weight);
    planes.divide(sums, sums, weights);
    return planes.read(sums, wholeOf(planes.grid));
  });
  for (let knot = 0; knot < step.length; knot++) shading.values[knot] += step[knot];
}
