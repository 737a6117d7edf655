import type { LinearSystem } from './conjugate-gradients.ts';
import { MOST_DIRECTIONS } from './move.ts';

const RELATIVE_ERROR = 1e-8;
/** The trapezoid rule's error falls as exp(−π² / step). */
const LOG_STEP = 0.4;
const LOG_REACH = 36;

/**
 * √T e₁ for a positive definite tridiagonal T, from √T = (2/π) ∫₀^∞ T (T + t²)⁻¹ dt, by the trapezoid rule in log t.
 * `beside[k]` joins rows k and k + 1.
 */
function firstColumnOfRoot(diagonal: readonly number[], beside: readonly number[]): Float64Array {
  const size = diagonal.length;
  const root = new Float64Array(size);
  const pivots = new Float64Array(size);
  const solution = new Float64Array(size);
  for (let logT = -LOG_REACH; logT <= LOG_REACH; logT += LOG_STEP) {
    const t = Math.sqrt(diagonal[0]) * Math.exp(logT);
    for (let row = 0; row < size; row++) {
      const ratio = row > 0 ? beside[row - 1] / pivots[row - 1] : 0;
      pivots[row] = diagonal[row] + t * t - (row > 0 ? ratio * beside[row - 1] : 0);
      solution[row] = row === 0 ? diagonal[0] : (row === 1 ? beside[0] : 0) - ratio * solution[row - 1];
    }
    for (let row = size - 1; row >= 0; row--) {
      solution[row] = (solution[row] - (row + 1 < size ? beside[row] * solution[row + 1] : 0)) / pivots[row];
      root[row] += (2 / Math.PI) * LOG_STEP * t * solution[row];
    }
  }
  return root;
}

/**
 * Lanczos' recurrence from `start`, which has unit length. `visit` sees each vector v with vᵀQv and the length of what
 * is left for the next, and ends the recurrence by returning true.
 */
function lanczos<Vector>(
  system: LinearSystem<Vector>,
  start: Vector,
  visit: (vector: Vector, diagonal: number, beside: number) => boolean,
): void {
  const { space } = system;
  space.borrow(3, ([previous, current, next]) => {
    space.zero(previous);
    space.copy(current, start);
    for (let beside = 0; ; [previous, current, next] = [current, next, previous]) {
      system.applyPrecision(next, current);
      space.combine(next, 1, next, -beside, previous);
      const diagonal = space.dot(current, next);
      space.combine(next, 1, next, -diagonal, current);
      beside = Math.sqrt(space.dot(next, next));
      if (visit(current, diagonal, beside)) return;
      space.combine(next, 1 / beside, next, 0, next);
    }
  });
}

/**
 * out = √Q z, from products with Q alone: it turns white noise into ε ~ N(0, Q) where Q has no known factors. The
 * recurrence runs twice, so that its vectors need no storing. Returns false if Q is too ill-conditioned to converge.
 */
export function applySquareRoot<Vector>(system: LinearSystem<Vector>, out: Vector, z: Vector): boolean {
  const { space } = system;
  const length = Math.sqrt(space.dot(z, z));
  const diagonals: number[] = [];
  const besides: number[] = [];
  let weights: Float64Array = new Float64Array(0);
  let converged = false;
  return space.borrow(1, ([start]) => {
    space.combine(start, 1 / length, z, 0, z);
    lanczos(system, start, (_, diagonal, beside) => {
      diagonals.push(diagonal);
      besides.push(beside);
      const exhausted = !(beside > RELATIVE_ERROR * diagonal);
      if (!exhausted && diagonals.length < 1.25 * weights.length + 8) return false;
      const earlier = weights;
      weights = firstColumnOfRoot(diagonals, besides);
      const change = weights.reduce((sum, weight, index) => sum + (weight - (earlier[index] ?? 0)) ** 2, 0);
      converged = exhausted || change < RELATIVE_ERROR ** 2 * diagonals[0];
      return converged || diagonals.length >= MOST_DIRECTIONS;
    });
    space.zero(out);
    let step = 0;
    lanczos(system, start, (vector) => {
      space.combine(out, 1, out, length * weights[step], vector);
      return ++step === weights.length;
    });
    return converged;
  });
}
