import { InputError } from '../numeric/input-error.ts';
import { solveByConjugateGradients, withoutPreconditioner } from './conjugate-gradients.ts';
import { type Directions, directionsOrConvergence, type Move, subtractProduct } from './move.ts';

/** Perturbation–optimisation: x′ solves Q x′ = b + ε, by conjugate gradients from x. */
export function perturbAndOptimise<Vector>(directions: Directions): Move<Vector> {
  return (_random, gaussian, x, residual) => {
    subtractProduct(gaussian, residual, x);
    const { steps } = solveByConjugateGradients(gaussian, x, residual, directionsOrConvergence(directions));
    return { directions: steps, accepted: true };
  };
}

/** x′ = Q⁻¹(b + ε), where Q can be inverted directly. */
export function directDraw<Vector>(): Move<Vector> {
  return (_random, gaussian, x, target) => {
    if (!gaussian.solveDirectly) {
      throw new InputError('The fourier sampler needs a model whose precision the Fourier transform can invert.');
    }
    gaussian.solveDirectly(x, target);
    return { directions: 0, accepted: true };
  };
}

/**
 * Parker and Fox's conjugate direction sampler: x′ = Q⁻¹b + Σ zₙ dₙ / √(dₙᵀQdₙ), with standard normal z and directions
 * grown from white noise. It has no variance outside their span, so it needs all N of them to be exact.
 */
export function conjugateDirectionDraw<Vector>(directions: Directions): Move<Vector> {
  return (random, gaussian, x, residual) => {
    const { space } = gaussian;
    const system = withoutPreconditioner(gaussian);
    return space.borrow(2, ([noise, unused]) => {
      space.drawWhite(noise, random);
      subtractProduct(gaussian, residual, x);
      solveByConjugateGradients(system, x, residual, directionsOrConvergence('auto'));

      space.zero(unused);
      const drawAlong = (direction: Vector, curvature: number): boolean => {
        space.combine(x, 1, x, random.normal() / Math.sqrt(curvature), direction);
        return false;
      };
      const limits = directionsOrConvergence(directions);
      const maxSteps = Math.min(limits.maxSteps, space.dimension);
      const { steps } = solveByConjugateGradients(system, unused, noise, { ...limits, maxSteps }, drawAlong);
      return { directions: steps, accepted: true };
    });
  };
}
