import { solveByConjugateGradients, withoutPreconditioner } from './conjugate-gradients.ts';
import { type Move, subtractProduct } from './move.ts';
import type { StoppingRule } from './stopping-rules.ts';

/**
 * The Gradient Scan Gibbs Sampler (Féron, Orieux and Giovannelli, 2016), made exact for every N_D by the acceptance
 * test of Gilavert, Moussaoui and Idier (2015). With ε ~ N(0, Q) and a centre c that does not depend on x:
 *
 *     r₀ = b + ε − Q(2c − x)             the perturbed gradient at the reflection of x through c
 *     x′ = 2c − x + Σ αₙ dₙ              N_D conjugate directions, grown from r₀; r is what is left of r₀
 *     accept x′ with probability min(1, exp(−rᵀ(x − x′)))
 *
 * Hold r₀ fixed, and the map from x to x′ is a reflection: it is its own inverse and keeps volumes, so the test is a
 * plain Metropolis ratio. That is why neither the preconditioner nor the stopping rule may see x except through r₀.
 * As r vanishes, x′ becomes Q⁻¹(b + ε), an independent draw, and is always accepted.
 */
export function gradientScan<Vector>(stopping: StoppingRule<Vector>, preconditioned: boolean): Move<Vector> {
  return (random, gaussian, x, residual, { centre, burningIn }) => {
    const { space } = gaussian;
    const system = preconditioned ? gaussian : withoutPreconditioner(gaussian);
    return space.borrow(1, ([proposal]) => {
      space.combine(proposal, 2, centre, -1, x);
      subtractProduct(gaussian, residual, proposal);
      const limits = stopping.limits(system, residual, burningIn);
      const { steps } = solveByConjugateGradients(system, proposal, residual, limits);

      const logRatio = space.dot(residual, proposal) - space.dot(residual, x);
      const probability = Number.isFinite(logRatio) ? Math.exp(Math.min(0, logRatio)) : 0;
      const accepted = random.uniform() < probability;
      if (accepted) space.copy(x, proposal);
      if (burningIn) stopping.learn?.(probability);
      return { directions: steps, accepted };
    });
  };
}
