import type { Rectangle } from '../image/picture.ts';
import type { Pointer } from '../kernels/heap.ts';
import { anchorOf, framesAsNear, lawOf, modelErrorShare } from '../model/caution.ts';
import type { NoiseLaw } from '../model/noise-law.ts';
import type { Comparison, Taker, Weigher } from './comparison.ts';
import type { DataTerm } from './data-term.ts';
import { addChange, addMisfit } from './excess-variance.ts';
import { mayOutvoteReference, setLonePixelsAside } from './lone-pixels.ts';
import type { Misfit } from './misfit.ts';
import { sumMisfits } from './misfit.ts';
import type { Observation, Splines } from './observation.ts';
import { SPLINE_REACH } from './stencil.ts';

/** A weight that would change by less than this share stays, which spares most pixels their place in the stencil. */
const LEAST_CHANGE = 0.15;
/** The frames up to so far from the reference say whether its lone pixels are in the scene. */
const WITNESS_DISTANCE = 2;

export interface WeighingRule {
  /** Of a frame of relative precision 1, in the engine's units. */
  readonly noiseVariance: number;
  readonly noiseLaw: NoiseLaw;
}

/** The frames, the estimate's splines, and how the one is held against the other. */
interface Weighing extends WeighingRule {
  readonly data: DataTerm;
  readonly splines: Splines;
}

/** Writes each pixel's variance beyond the camera's noise, in noise variances. */
type Judge = (excess: Pointer, comparison: Comparison) => void;

/**
 * Sets wn from the first channel's residuals, given the estimate's splines. The sums that it returns are over `core`,
 * and zero without one.
 * `inspect` sees each observation with its new trust and its residual.
 */
export function reweigh(
  data: DataTerm,
  splines: Splines,
  rule: WeighingRule,
  core: Rectangle | null,
  inspect?: (observation: Observation, residual: Pointer) => void,
): Misfit {
  return withWeigher(data, splines, rule, (weigh) =>
    sumMisfits(
      data.observations.map((observation) =>
        weigh(observation, (weights, shift, residual) => {
          inspect?.(observation, residual);
          const { kernels, grid } = observation.planes;
          kernels.keepIfNear(weights, observation.weights, LEAST_CHANGE, grid.length);
          data.setWeights(observation, weights, shift);
          return core ? observation.misfit(residual, core) : { count: 0, squares: 0 };
        }),
      ),
    ),
  );
}

/** Lends `work` the means to weigh any frame's pixels against the estimate, whether or not `data` holds them. */
export function withWeigher<Output>(
  data: DataTerm,
  splines: Splines,
  rule: WeighingRule,
  work: (weigh: Weigher) => Output,
): Output {
  const weighing = { ...rule, data, splines };
  const { observations, source, planes } = data;
  const anchor = anchorOf(source);
  const references = observations.filter(({ exposure }) => exposure === anchor);
  const others = observations.filter(({ exposure }) => exposure !== anchor);
  const cameraShare = 1 - modelErrorShare(source, rule.noiseVariance);
  const distanceOf = ({ exposure }: Observation): number => Math.abs(exposure - source.reference);
  return planes.borrow(2, ([ofReference, ofWitnesses]) => {
    const judgeReference: Judge = (excess, comparison) => {
      if (mayOutvoteReference(source)) setLonePixelsAside(excess, comparison, ofWitnesses);
    };
    const judgeOther: Judge = (excess, comparison) => {
      setLonePixelsAside(excess, comparison);
      addMisfit(excess, comparison, cameraShare);
      // A longer exposure differs from the reference mostly by the reference's own noise.
      const noises = Math.max(1, (1 + (source.exposures[comparison.observation.exposure].usualPrecision ?? 1)) / 2);
      // Only the frames that are no further away count as sharing a change, so that more frames take nothing from the first.
      const sharers = framesAsNear(source, comparison.observation.exposure);
      if (references.length > 0) addChange(excess, comparison, noises * cameraShare, ofReference, sharers);
    };
    if (references.length > 0) {
      const witnesses = others.filter((each) => distanceOf(each) <= WITNESS_DISTANCE);
      paintResiduals(ofWitnesses, weighing, witnesses, ({ planes }, _, residual) =>
        planes.multiply(residual, residual, residual),
      );
      paintResiduals(ofReference, weighing, references, (observation, predicted, residual) =>
        observation.planes.borrow(2, ([precision, excess]) => {
          findPrecision(precision, weighing, observation, predicted);
          observation.planes.scale(precision, 1 / rule.noiseVariance, precision);
          judgeReference(excess, { observation, predicted, residual, precision });
        }),
      );
    }
    return work((observation, take) =>
      weigh(weighing, observation, observation.exposure === anchor ? judgeReference : judgeOther, take),
    );
  });
}

function findPrecision(out: Pointer, weighing: Weighing, observation: Observation, predicted: Pointer): void {
  const { data, noiseLaw, noiseVariance } = weighing;
  observation.findPrecision(out, predicted, lawOf(data.source, observation.exposure, noiseLaw, noiseVariance));
}

function weigh<Output>(weighing: Weighing, observation: Observation, judge: Judge, take: Taker<Output>): Output {
  const { data, splines, noiseVariance } = weighing;
  const { planes, usable, trust } = observation;
  return planes.borrow(7, ([predicted, residual, expected, precision, variance, weights, shift]) => {
    observation.predict(predicted, splines);
    findPrecision(weights, weighing, observation, predicted);
    planes.scale(precision, 1 / noiseVariance, weights);
    observation.censor(predicted, noiseVariance, weights, shift);
    observation.residual(residual, 0, predicted);
    planes.copy(expected, residual);
    observation.expectResiduals(expected);
    if (data.source.noise.robust) judge(variance, { observation, predicted, residual: expected, precision });
    planes.kernels.applyTrust(trust, weights, variance, usable, observation.independence, planes.grid.length);
    return take(weights, shift, residual);
  });
}

/** out = the mean of some observations' residuals on the tile, once `alter` has had them. It is extended, and zero far from them. */
function paintResiduals(
  out: Pointer,
  weighing: Weighing,
  parts: readonly Observation[],
  alter: (observation: Observation, predicted: Pointer, residual: Pointer) => void,
): void {
  const { planes, source } = weighing.data;
  planes.borrow(3, ([values, weights, smooth]) => {
    for (const observation of parts) {
      observation.planes.borrow(2, ([predicted, residual]) => {
        observation.predict(predicted, weighing.splines);
        observation.residual(residual, 0, predicted);
        observation.expectResiduals(residual);
        alter(observation, predicted, residual);
        observation.patch.spreadWeighted(values, weights, residual, observation.usable);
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
