import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import { isCautious } from '../model/caution.ts';
import { hasStreamedFrames } from '../model/imaging-model.ts';
import { sumOf } from '../numeric/statistics.ts';
import type { Observation } from './observation.ts';
import type { DataSource } from './observe.ts';
import { SPLINE_REACH } from './stencil.ts';

/** Frame pixels for each of the tile's, at which a visit to each takes as long as a stencil does. */
const BREAK_EVEN = { full: 0.6, compact: 0.25 };

/** Whether the frames' pixels are so few that SᵀWnS is applied faster through them than as a stencil for each blur. */
export function isSparse(source: DataSource): boolean {
  const { exposures, reading, scale, blur, solver } = source;
  const pixels = (exposures.length * sumOf(reading.lattices, ({ step }) => step ** -2)) / scale ** 2;
  const most = blur.shapes.length * BREAK_EVEN[solver.hasCompactStencil ? 'compact' : 'full'];
  return pixels < most && !hasStreamedFrames(source);
}

/** The compact stencil would leave jagged edges where the reference of a cautious model stands alone. An estimate that only serves to find the motion may have them. */
export function bypassesStencil(source: DataSource, { exposure }: Observation): boolean {
  return (
    exposure === source.reference &&
    source.solver.hasCompactStencil &&
    source.motionVariance !== null &&
    isCautious(source)
  );
}

/** out += SᵀWnS c, through the observations' own pixels. */
export function addDirectly(
  planes: Planes,
  out: Pointer,
  coefficients: Pointer,
  observations: readonly Observation[],
): void {
  if (observations.length === 0) return;
  planes.extend(coefficients, SPLINE_REACH);
  for (const { patch, weights, hasWeight } of observations)
    if (hasWeight) patch.addWeighted(out, coefficients, weights);
  planes.trim(coefficients, SPLINE_REACH);
  planes.fold(out, SPLINE_REACH);
}
