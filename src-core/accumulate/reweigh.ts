import type { Rectangle } from '../image/picture.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { NoiseLaw } from '../model/noise-law.ts';
import type { DataTerm } from './data-term.ts';
import type { Misfit } from './misfit.ts';
import { sumMisfits } from './misfit.ts';
import type { Observation, Splines } from './observation.ts';
import type { PatchEvidence } from './outliers.ts';
import {
  createChangeHistogram,
  distrustPixels,
  distrustPlaces,
  localResidual,
  type Tolerance,
  tallyChange,
} from './outliers.ts';
import { SPLINE_REACH } from './stencil.ts';

/** Frames whose pixels are worth less than this share of the reference's owe it to errors that they share. */
const OUTVOTING = 0.75;

/** A weight that would change by less than this share stays, which spares most pixels their place in the stencil. */
const LEAST_CHANGE = 0.06;

export interface WeighingRule extends Tolerance {
  /** `watch` measures how frames differ from the reference, without yet acting on it. */
  readonly outliers: 'keep' | 'watch' | 'reject';
  readonly noiseLaw: NoiseLaw;
}

export interface Weighing extends Misfit {
  readonly changes: Float64Array;
}

/**
 * Sets wn from the first channel's residuals, given the estimate's splines. The sums that it
 * returns are over `core`. `inspect` sees each observation with its residual.
 */
export function reweigh(
  data: DataTerm,
  splines: Splines,
  rule: WeighingRule,
  core: Rectangle,
  inspect?: (observation: Observation, residual: Pointer) => void,
): Weighing {
  const { observations, source } = data;
  const changes = createChangeHistogram();
  if (observations.length === 0) return { count: 0, squares: 0, changes };

  // The average view belongs to no frame, and nor does a sky, so each answers to the estimate alone.
  const reference = source.view === 'reference' && !source.sky ? source.reference : null;
  const references = observations.filter(({ exposure }) => exposure === reference);
  // Such frames cannot outvote the reference.
  const isReferenceSure = observations.some(
    ({ independence }) => independence < OUTVOTING * references[0]?.independence,
  );
  return data.planes.borrow(1, ([ofReference]) => {
    if (rule.outliers !== 'keep' && reference !== null) paintResidual(ofReference, data, references, splines);

    const judge = (observation: Observation, evidence: Omit<PatchEvidence, 'local'>, residual: Pointer): void => {
      const { planes, patch, usable, trust } = observation;
      planes.borrow(3, ([local, change, counted]) => {
        const isReference = observation.exposure === reference;
        localResidual(local, patch, residual);
        if (!isReference && reference !== null) {
          // The estimate cancels from the difference, so it shows a change whichever version the estimate holds.
          planes.copy(change, local);
          patch.subtractNearest(change, ofReference);
          planes.multiply(change, change, change);
          planes.multiply(change, change, evidence.precision);
          planes.scale(change, 2 / (1 + observation.precision / (references[0]?.precision ?? 1)), change);
          observation.keepMeasured(counted, usable, core);
          tallyChange(changes, patch, change, counted);
        }
        if (rule.outliers !== 'reject') return;
        if (!isReference || !isReferenceSure) distrustPixels(trust, { ...evidence, local }, isReference, rule);
        if (!isReference) distrustPlaces(trust, { ...evidence, local }, change, rule, source.exposures.length);
      });
    };

    const weigh = (observation: Observation, scratch: Pointer[]): Misfit => {
      const [predicted, residual, weights, shift, precision, slope, squares, expected] = scratch;
      const { planes, usable, trust } = observation;
      observation.predict(predicted, splines);
      observation.findPrecision(precision, predicted, rule.noiseLaw);
      planes.copy(weights, precision);
      observation.censor(predicted, rule.noiseVariance, weights, shift);
      observation.residual(residual, 0, predicted);
      planes.copy(trust, usable);
      if (rule.outliers !== 'keep') {
        planes.kernels.squareSlope(slope, predicted, ...planes.shape, planes.space.row);
        planes.multiply(slope, slope, precision);
        planes.copy(expected, residual);
        observation.expectResiduals(expected);
        planes.multiply(squares, expected, expected);
        planes.multiply(squares, squares, precision);
        judge(observation, { planes, precision, slope, squares }, expected);
      }
      inspect?.(observation, residual);
      planes.multiply(weights, weights, trust);
      planes.scale(weights, observation.independence, weights);
      planes.kernels.keepIfNear(weights, observation.weights, LEAST_CHANGE, planes.grid.length);
      data.setWeights(observation, weights, shift);
      return observation.misfit(residual, core);
    };

    const misfit = sumMisfits(observations.map((each) => each.planes.borrow(8, (scratch) => weigh(each, scratch))));
    return { ...misfit, changes };
  });
}

/** out = one frame's local residual on the tile, extended. It is zero far from that frame's pixels. */
function paintResidual(
  out: Pointer,
  { planes, source }: DataTerm,
  parts: readonly Observation[],
  splines: Splines,
): void {
  planes.borrow(3, ([values, weights, smooth]) => {
    for (const part of parts) {
      part.planes.borrow(2, ([residual, local]) => {
        part.predict(residual, splines);
        part.residual(residual, 0, residual);
        part.expectResiduals(residual);
        localResidual(local, part.patch, residual);
        part.planes.multiply(local, local, part.usable);
        part.patch.spread(values, local);
        part.patch.spread(weights, part.usable);
      });
    }
    const gap = source.referenceToTile[0] * source.reading.lattices[0].step;
    for (const plane of [values, weights]) planes.fold(plane, SPLINE_REACH);
    planes.smoothGaussian(out, values, gap / 4);
    planes.smoothGaussian(smooth, weights, gap / 4);
    planes.divide(out, out, smooth);
    planes.extend(out, 1);
  });
}
