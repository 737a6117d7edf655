import type { Gaussian } from './gaussian.ts';

export type LinearSystem<Vector> = Pick<Gaussian<Vector>, 'space' | 'applyPrecision' | 'precondition'>;

export interface Limits {
  readonly maxSteps: number;
  /** Stop when rᵀP⁻¹r is below this. */
  readonly tolerance: number;
  /** Also stop when rᵀP⁻¹r is below this share of its first value. */
  readonly relativeTolerance?: number;
}

export interface Solve {
  readonly steps: number;
  /** rᵀP⁻¹r as last measured: before the last step, if it was not a tolerance that ended the solve. */
  readonly residualNorm: number;
}

/** Sees each direction d, with dᵀQd and the rᵀP⁻¹r that it started from. Returning true ends the solve. */
export type DirectionVisitor<Vector> = (direction: Vector, curvature: number, residualNorm: number) => boolean;

/** Beyond this reduction, further directions would be built from rounding errors. */
const EXHAUSTED = 1e-26;

/**
 * Preconditioned conjugate gradients on Q·solution = rhs. On entry `residual` is rhs − Q·solution; both are updated
 * in place. The steps taken depend on `residual` alone, which is what keeps the samplers built on this exact.
 */
export function solveByConjugateGradients<Vector>(
  system: LinearSystem<Vector>,
  solution: Vector,
  residual: Vector,
  limits: Limits,
  visit?: DirectionVisitor<Vector>,
): Solve {
  const { space } = system;
  return space.borrow(2, ([direction, scratch]) => {
    const preconditioned = (out: Vector): Vector => {
      if (!system.precondition) return residual;
      system.precondition(out, residual);
      return out;
    };
    if (preconditioned(direction) === residual) space.copy(direction, residual);
    let residualNorm = space.dot(residual, direction);
    const tolerance = Math.max(limits.tolerance, residualNorm * (limits.relativeTolerance ?? EXHAUSTED));
    let steps = 0;
    while (steps < limits.maxSteps && residualNorm > tolerance) {
      system.applyPrecision(scratch, direction);
      const curvature = space.dot(direction, scratch);
      if (!(curvature > 0)) break;
      const length = residualNorm / curvature;
      space.combine(solution, 1, solution, length, direction);
      space.combine(residual, 1, residual, -length, scratch);
      steps++;
      if (visit?.(direction, curvature, residualNorm) || steps === limits.maxSteps) break;

      const descent = preconditioned(scratch);
      const previousNorm = residualNorm;
      residualNorm = space.dot(residual, descent);
      if (residualNorm > tolerance) space.combine(direction, 1, descent, residualNorm / previousNorm, direction);
    }
    return { steps, residualNorm };
  });
}

/** The same system, for plain conjugate gradients. */
export function withoutPreconditioner<Vector>(system: LinearSystem<Vector>): LinearSystem<Vector> {
  return { space: system.space, applyPrecision: (out: Vector, x: Vector): void => system.applyPrecision(out, x) };
}
