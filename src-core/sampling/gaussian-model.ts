import { InputError } from '../numeric/input-error.ts';
import type { Gaussian, VectorSpace } from './gaussian.ts';
import type { Random } from './random.ts';
import { applySquareRoot } from './square-root.ts';

/** One term, weight · FᵀF, of the precision. */
export interface PrecisionFactor {
  readonly weight: number;
  /** The number of rows of F. */
  readonly rows: number;
  /** out = Fᵀ z. */
  applyTransposed(out: Float64Array, z: Float64Array): void;
}

/**
 * A posterior in which x, given the hyperparameters, is N(Q⁻¹b, Q⁻¹). Every `out` arrives filled with zeros; no other
 * array may be changed or kept.
 */
export interface GaussianModel<Hyperparameters extends Record<keyof Hyperparameters, number> = Record<string, number>> {
  /** A rough guess at x, from which the first hyperparameters are drawn. */
  readonly start: ArrayLike<number>;
  /** A draw from their law given x. Leave it out if there are none. */
  drawHyperparameters?(x: Float64Array, random: Random): Hyperparameters;
  /** out = Q x. Q is symmetric and positive definite. */
  applyPrecision(out: Float64Array, x: Float64Array, hyperparameters: Hyperparameters): void;
  /** b. */
  linearTerm(hyperparameters: Hyperparameters): ArrayLike<number>;
  /** Q as a sum of terms weight · FᵀF. They make each sweep several times cheaper. */
  factors?(hyperparameters: Hyperparameters): readonly PrecisionFactor[];
  /** out = P⁻¹ r, for a symmetric positive definite P that resembles Q, up to any factor. */
  precondition?(out: Float64Array, residual: Float64Array, hyperparameters: Hyperparameters): void;
}

function checkedLinearTerm(values: ArrayLike<number>, dimension: number): Float64Array {
  if (values?.length !== dimension) {
    throw new InputError(`The model's linearTerm must return ${dimension} values, as many as its start has.`);
  }
  const linearTerm = Float64Array.from(values);
  if (!linearTerm.every(Number.isFinite))
    throw new InputError("The model's linearTerm has values that are not finite.");
  return linearTerm;
}

function sumFactorNoise(
  out: Float64Array,
  factors: readonly PrecisionFactor[],
  space: VectorSpace<Float64Array>,
  random: Random,
): void {
  space.zero(out);
  space.borrow(1, ([term]) => {
    for (const factor of factors) {
      if (!(factor.weight >= 0 && Number.isInteger(factor.rows) && factor.rows >= 0)) {
        throw new InputError("Each of the model's factors needs a weight of 0 or more, and a whole number of rows.");
      }
      const noise = new Float64Array(factor.rows).map(random.normal);
      factor.applyTransposed(term.fill(0), noise);
      space.combine(out, 1, out, Math.sqrt(factor.weight), term);
    }
  });
  if (!out.every(Number.isFinite)) throw new InputError("The model's factors give values that are not finite.");
}

/** The law of x at these hyperparameters. */
export function conditionalLaw<Hyperparameters extends Record<keyof Hyperparameters, number>>(
  model: GaussianModel<Hyperparameters>,
  hyperparameters: Hyperparameters,
  space: VectorSpace<Float64Array>,
): Gaussian<Float64Array> {
  const gaussian: Gaussian<Float64Array> = {
    space,
    linearTerm: checkedLinearTerm(model.linearTerm(hyperparameters), space.dimension),
    applyPrecision: (out, x) => model.applyPrecision(out.fill(0), x, hyperparameters),
    precondition: model.precondition && ((out, r): void => model.precondition?.(out.fill(0), r, hyperparameters)),
    drawPerturbation(out: Float64Array, random: Random): void {
      if (model.factors) {
        sumFactorNoise(out, model.factors(hyperparameters), space, random);
        return;
      }
      space.borrow(1, ([noise]) => {
        space.drawWhite(noise, random);
        if (applySquareRoot(gaussian, out, noise)) return;
        throw new InputError("The model's precision is too ill-conditioned to be sampled without its factors.");
      });
    },
  };
  return gaussian;
}

/** Catches the usual slips in a hand-written operator, which would otherwise give plausible, wrong draws. */
export function checkOperators(gaussian: Gaussian<Float64Array>, random: Random): void {
  const { space } = gaussian;
  for (const name of ['applyPrecision', 'precondition'] as const) {
    if (!gaussian[name]) continue;
    space.borrow(4, ([x, y, ofX, ofY]) => {
      space.drawWhite(x, random);
      space.drawWhite(y, random);
      gaussian[name]?.(ofX, x);
      gaussian[name]?.(ofY, y);
      const size = Math.min(space.dot(x, ofX), space.dot(y, ofY));
      if (!(size > 0 && Number.isFinite(size))) {
        throw new InputError(
          `The model's ${name} must write a finite, positive definite product into its first argument.`,
        );
      }
      if (Math.abs(space.dot(y, ofX) - space.dot(x, ofY)) > 1e-5 * Math.sqrt(space.dot(ofX, ofX))) {
        throw new InputError(`The model's ${name} is not symmetric: check the transposes in it.`);
      }
    });
  }
}
