import type { Limits } from './conjugate-gradients.ts';
import type { Gaussian } from './gaussian.ts';
import type { Random } from './random.ts';

export interface StepContext<Vector> {
  /** c: a guess at the mean. It must not depend on x. */
  readonly centre: Vector;
  /** While true, a sampler may tune itself. */
  readonly burningIn: boolean;
}

export interface StepInfo {
  /** N_D, the conjugate directions that were built. */
  readonly directions: number;
  readonly accepted: boolean;
}

/** One way to move x in place, given `target` = b + ε, which it may overwrite. */
export type Move<Vector> = (
  random: Random,
  gaussian: Gaussian<Vector>,
  x: Vector,
  target: Vector,
  context: StepContext<Vector>,
) => StepInfo;

/** N_D, or `auto` to let a tolerance choose it. */
export type Directions = number | 'auto';

/** Where an automatic N_D gives up. */
export const MOST_DIRECTIONS = 2000;

/** N_D directions or, for `auto`, as many as shrink the residual a hundred thousand times. */
export function directionsOrConvergence(directions: Directions): Limits {
  return directions === 'auto'
    ? { maxSteps: MOST_DIRECTIONS, tolerance: 0, relativeTolerance: 1e-10 }
    : { maxSteps: directions, tolerance: 0 };
}

/** target ← target − Q·x. */
export function subtractProduct<Vector>(gaussian: Gaussian<Vector>, target: Vector, x: Vector): void {
  gaussian.space.borrow(1, ([product]) => {
    gaussian.applyPrecision(product, x);
    gaussian.space.combine(target, 1, target, -1, product);
  });
}
