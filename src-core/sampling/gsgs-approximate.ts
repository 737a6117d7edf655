import { solveByConjugateGradients, withoutPreconditioner } from './conjugate-gradients.ts';
import { type Directions, directionsOrConvergence, type Move, subtractProduct } from './move.ts';

/**
 * x′ = x − Σ αₙ dₙ, with αₙ = dₙᵀ(g + ε) / dₙᵀQdₙ and g = Qx − b: a few steps from x towards an exact draw, always
 * accepted. What the directions do not reach keeps too little variance.
 */
export function truncatedScan<Vector>(directions: Directions): Move<Vector> {
  return (_random, gaussian, x, residual) => {
    subtractProduct(gaussian, residual, x);
    const limits = directionsOrConvergence(directions);
    const { steps } = solveByConjugateGradients(withoutPreconditioner(gaussian), x, residual, limits);
    return { directions: steps, accepted: true };
  };
}

/**
 * The paper's listing: the same directions, with αₙ ~ N(dₙᵀg / dₙᵀQdₙ, 1 / dₙᵀQdₙ). That would be a Gibbs step if the
 * directions did not depend on x. They do, and the chain collapses towards the mode.
 */
export function printedScan<Vector>(directions: Directions): Move<Vector> {
  return (random, gaussian, x, residual) => {
    const { space } = gaussian;
    return space.borrow(2, ([gradient, unused]) => {
      gaussian.applyPrecision(gradient, x);
      space.combine(residual, 1, residual, -1, gradient);
      space.combine(gradient, 1, gradient, -1, gaussian.linearTerm);
      space.zero(unused);
      const drawAlong = (direction: Vector, curvature: number): boolean => {
        const length = space.dot(direction, gradient) / curvature + random.normal() / Math.sqrt(curvature);
        space.combine(x, 1, x, -length, direction);
        return false;
      };
      const limits = directionsOrConvergence(directions);
      const { steps } = solveByConjugateGradients(withoutPreconditioner(gaussian), unused, residual, limits, drawAlong);
      return { directions: steps, accepted: true };
    });
  };
}
