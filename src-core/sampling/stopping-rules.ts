import { type Limits, type LinearSystem, solveByConjugateGradients } from './conjugate-gradients.ts';
import { MOST_DIRECTIONS } from './move.ts';

/**
 * Chooses N_D for the exact step. A proposal that leaves the error E = rᵀQ⁻¹r is accepted with mean probability
 * erfc(√E / 2), whatever the dimension, so every rule here is a way to make E small enough.
 */
export interface StoppingRule<Vector> {
  limits(system: LinearSystem<Vector>, residual: Vector, burningIn: boolean): Limits;
  /** Hears the acceptance probability of each burn-in step. */
  learn?(probability: number): void;
}

const TARGET_ACCEPTANCE = 0.9;
/** The E at which erfc(√E / 2) is the target. */
const TARGET_ERROR = 0.0316;
/** Steps over which a solve must gain almost nothing, to count as finished. */
const QUIET_STEPS = 10;

export function fixedDirections<Vector>(count: number): StoppingRule<Vector> {
  return { limits: (): Limits => ({ maxSteps: count, tolerance: 0 }) };
}

/** For a preconditioner of the size of Q, with which rᵀP⁻¹r stands in for E. */
export function fixedTolerance<Vector>(): StoppingRule<Vector> {
  return { limits: (): Limits => ({ maxSteps: MOST_DIRECTIONS, tolerance: 0.02 }) };
}

/** The rᵀP⁻¹r at which E meets its target. A trial solve tells: E at any step is the sum of all later steps' gains. */
function measureTolerance<Vector>(system: LinearSystem<Vector>, start: Vector): number {
  const gains: number[] = [];
  const leastNorms: number[] = [];
  const record = (_: Vector, curvature: number, norm: number): boolean => {
    gains.push((norm / curvature) * norm);
    leastNorms.push(Math.min(norm, leastNorms.at(-1) ?? norm));
    const window = Math.max(QUIET_STEPS, Math.ceil(gains.length / 10));
    return gains.slice(-window).reduce((sum, gain) => sum + gain) < TARGET_ERROR / 20;
  };
  const { residualNorm } = system.space.borrow(2, ([solution, residual]) => {
    system.space.zero(solution);
    system.space.copy(residual, start);
    return solveByConjugateGradients(system, solution, residual, { maxSteps: MOST_DIRECTIONS, tolerance: 0 }, record);
  });
  let error = 0;
  for (let step = gains.length - 1; step >= 0; step--) {
    error += gains[step];
    if (error > TARGET_ERROR) return (leastNorms[step] * TARGET_ERROR) / error;
  }
  return residualNorm;
}

/**
 * Aims at an acceptance of 0.9 in any units, with any preconditioner or none. The tolerance is measured at the first
 * step and at ever longer intervals of the burn-in, and trimmed by stochastic approximation. Then it is frozen.
 */
export function adaptiveTolerance<Vector>(): StoppingRule<Vector> {
  let measured: number | undefined;
  let logTrim = 0;
  let lessons = 0;
  let nextMeasurement = 0;
  return {
    limits(system: LinearSystem<Vector>, residual: Vector, burningIn: boolean): Limits {
      if (measured === undefined || (burningIn && lessons >= nextMeasurement)) {
        measured = measureTolerance(system, residual);
        nextMeasurement = Math.ceil(1.5 * lessons) + 2;
      }
      return { maxSteps: MOST_DIRECTIONS, tolerance: measured * Math.exp(logTrim) };
    },
    learn(probability: number): void {
      lessons++;
      logTrim += (2 * (probability - TARGET_ACCEPTANCE)) / Math.sqrt(lessons + 10);
    },
  };
}
