import { InputError } from '../numeric/input-error.ts';
import { solveByConjugateGradients } from './conjugate-gradients.ts';
import type { Gaussian, VectorSpace } from './gaussian.ts';
import { checkOperators, conditionalLaw, type GaussianModel } from './gaussian-model.ts';
import { type GibbsSweep, gibbsSweeps } from './gibbs.ts';
import { directionsOrConvergence, type StepInfo, subtractProduct } from './move.ts';
import type { Random } from './random.ts';
import { createSampler, type SamplerOptions } from './samplers.ts';

export interface ModelChain<Hyperparameters> {
  readonly x: Float64Array;
  sweep(burningIn: boolean): Promise<GibbsSweep<Hyperparameters, StepInfo>>;
}

const SOLVED_DRAW: SamplerOptions = { sampler: 'po', directions: 'auto', perturbation: 'precision', perturbEvery: 1 };

/** Moves `centre` to the mean Q⁻¹b. */
function recentre(gaussian: Gaussian<Float64Array>, centre: Float64Array): void {
  gaussian.space.borrow(1, ([residual]) => {
    residual.set(gaussian.linearTerm);
    subtractProduct(gaussian, residual, centre);
    solveByConjugateGradients(gaussian, centre, residual, directionsOrConvergence('auto'));
  });
}

/**
 * One Gibbs chain on a user's model. Its centre follows the conditional mean during burn-in and is then frozen, so
 * that no kept step has a centre that depends on x.
 */
export function startChain<Hyperparameters extends Record<keyof Hyperparameters, number>>(
  model: GaussianModel<Hyperparameters>,
  options: SamplerOptions,
  space: VectorSpace<Float64Array>,
  random: Random,
): ModelChain<Hyperparameters> {
  const x = Float64Array.from(model.start);
  const centre = space.create();
  const centred = options.sampler === 'gsgs';
  const sampler = createSampler({ ...options, adaptTolerance: true }, space);
  let burningIn = true;

  const drawHyperparameters = (): Hyperparameters => {
    const drawn = model.drawHyperparameters ? model.drawHyperparameters(x, random) : ({} as Hyperparameters);
    if (typeof drawn !== 'object' || drawn === null) {
      throw new InputError("The model's drawHyperparameters must return an object of named numbers.");
    }
    for (const [name, value] of Object.entries(drawn)) {
      if (Number.isFinite(value)) continue;
      throw new InputError(
        `The model drew ${String(value)} for ${name}. An improper prior does that when a sum of squares is zero: ` +
          'give it a rate, or start from a rougher guess.',
      );
    }
    return drawn;
  };
  const moveLargeBlock = (hyperparameters: Hyperparameters): StepInfo => {
    const gaussian = conditionalLaw(model, hyperparameters, space);
    if (centred && burningIn && model.drawHyperparameters) recentre(gaussian, centre);
    return sampler.step(random, gaussian, x, { centre, burningIn });
  };

  // A guess is not a typical draw, and from such a place the acceptance test could refuse every move.
  const first = conditionalLaw(model, drawHyperparameters(), space);
  checkOperators(first, random);
  createSampler(SOLVED_DRAW, space).step(random, first, x, { centre, burningIn });
  if (centred) recentre(first, centre);

  const sweeps = gibbsSweeps({ drawHyperparameters, moveLargeBlock }, random);
  return {
    x,
    async sweep(stillBurningIn: boolean): Promise<GibbsSweep<Hyperparameters, StepInfo>> {
      burningIn = stillBurningIn;
      return (await sweeps.next()).value;
    },
  };
}
