import type { Rectangle } from '../image/picture.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { DataTerm } from './data-term.ts';
import type { Misfit } from './misfit.ts';
import { sumMisfits } from './misfit.ts';
import type { Observation, Splines } from './observation.ts';
import {
  createChangeHistogram,
  distrustOutliers,
  localResidual,
  squareChange,
  type Tolerance,
  tallyChange,
} from './outliers.ts';

export interface WeighingRule extends Tolerance {
  /** `watch` measures how frames differ from the reference, without yet acting on it. */
  readonly outliers: 'keep' | 'watch' | 'reject';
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

  return observations[0].planes.heap.scoped(() => {
    const references = observations
      .filter(({ exposure }) => exposure === source.reference)
      .map(({ patch, lattice, precision, planes }) => ({ patch, lattice, precision, local: planes.create() }));

    const weigh = (
      observation: Observation,
      [predicted, residual, weights, shift, counted, own, change]: Pointer[],
    ): Misfit => {
      const { planes, patch, precision, usable, trust } = observation;
      observation.predict(predicted, splines);
      planes.combine(weights, precision, usable, 0, weights);
      observation.censor(predicted, rule.noiseVariance, weights, shift);
      observation.residual(residual, 0, predicted);
      observation.keepMeasured(counted, usable, core);
      planes.copy(trust, usable);
      if (rule.outliers !== 'keep') {
        const reference = references.find(({ lattice }) => lattice === observation.lattice);
        const isReference = reference?.patch === patch;
        const evidence = { patch, precision, predicted, residual, local: isReference ? reference.local : own };
        localResidual(evidence.local, patch, residual);
        const scale = reference ? 2 / (1 / precision + 1 / reference.precision) : 1;
        if (reference && !isReference) {
          squareChange(change, evidence, reference);
          tallyChange(changes, patch, change, counted, scale);
        }
        if (rule.outliers === 'reject') {
          distrustOutliers(trust, evidence, isReference ? null : { squares: change, scale }, rule);
        }
      }
      inspect?.(observation, residual);
      planes.multiply(weights, weights, trust);
      data.setWeights(observation, weights, shift);
      return observation.misfit(residual, core);
    };

    const misfit = sumMisfits(observations.map((each) => each.planes.borrow(7, (scratch) => weigh(each, scratch))));
    return { ...misfit, changes };
  });
}
