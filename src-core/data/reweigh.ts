import type { Rectangle } from '../image/picture.ts';
import type { Pointer } from '../kernels/heap.ts';
import { type Measurements, type Misfit, sumMisfits } from './measurements.ts';
import type { Observation } from './observation.ts';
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
 * Sets wn from the first channel's residuals, given the estimate's spline coefficients, extended. The sums that it
 * returns are over `core`. `inspect` sees each patch's residual and trust.
 */
export function reweigh(
  measurements: Measurements,
  coefficients: Pointer,
  rule: WeighingRule,
  core: Rectangle,
  inspect?: (observation: Observation, residual: Pointer, trust: Pointer) => void,
): Weighing {
  const { observations, source } = measurements;
  const changes = createChangeHistogram();
  if (observations.length === 0) return { count: 0, squares: 0, changes };

  return observations[0].planes.heap.scoped(() => {
    const references = observations
      .filter(({ exposure }) => exposure === source.reference)
      .map(({ patch, lattice, precision, planes }) => ({ patch, lattice, precision, local: planes.create() }));

    const weigh = (
      observation: Observation,
      [predicted, residual, trust, weights, shift, counted, own, change]: Pointer[],
    ): Misfit => {
      const { planes, patch, precision, usable } = observation;
      patch.sample(predicted, coefficients);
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
      inspect?.(observation, residual, trust);
      planes.multiply(weights, weights, trust);
      measurements.setWeights(observation, weights, shift);
      const count = planes.dot(counted, trust);
      planes.multiply(counted, counted, weights);
      planes.multiply(counted, counted, residual);
      return { count, squares: planes.dot(counted, residual) };
    };

    const misfit = sumMisfits(observations.map((each) => each.planes.borrow(8, (scratch) => weigh(each, scratch))));
    return { ...misfit, changes };
  });
}
