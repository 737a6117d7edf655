import { describe, expect, it, vi } from 'vitest';
import { solveByConjugateGradients } from '../../../src-core/sampling/conjugate-gradients.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { applySquareRoot } from '../../../src-core/sampling/square-root.ts';
import { denseProblem, times } from './dense.ts';

const close = (values, digits) => [...values].map((value) => expect.closeTo(value, digits));

describe('conjugate gradients', () => {
  const { gaussian, precision, mean } = denseProblem(20);

  it.each([gaussian.precondition, undefined])('reach the dense solution', (precondition) => {
    const x = new Float64Array(20);
    const limits = { maxSteps: 100, tolerance: 1e-20 };
    solveByConjugateGradients({ ...gaussian, precondition }, x, gaussian.linearTerm.slice(), limits);
    expect([...x]).toEqual(close(mean, 8));
  });

  it('leave the true residual when cut short, and waste no product', () => {
    const system = {
      ...gaussian,
      applyPrecision: vi.fn(gaussian.applyPrecision),
      precondition: vi.fn(gaussian.precondition),
    };
    const [x, residual] = [new Float64Array(20), gaussian.linearTerm.slice()];
    expect(solveByConjugateGradients(system, x, residual, { maxSteps: 3, tolerance: 0 }).steps).toBe(3);
    expect(times(precision, x).map((value, index) => gaussian.linearTerm[index] - value)).toEqual(close(residual, 10));
    expect(system.applyPrecision).toHaveBeenCalledTimes(3);
    expect(system.precondition).toHaveBeenCalledTimes(3);
  });

  it('take one step with a perfect preconditioner, and none from the solution', () => {
    const system = { ...gaussian, precondition: gaussian.solveDirectly };
    const limits = { maxSteps: 50, tolerance: 0 };
    const x = new Float64Array(20);
    expect(solveByConjugateGradients(system, x, gaussian.linearTerm.slice(), limits).steps).toBe(1);
    expect(solveByConjugateGradients(system, x, new Float64Array(20), limits).steps).toBe(0);
    expect([...x]).toEqual(close(mean, 8));
  });
});

it.each([2, 8, 120])('the square root of a precision of size %d, applied twice, is the precision', (size) => {
  const { gaussian, precision } = denseProblem(size);
  const z = Float64Array.from({ length: size }, createRandom(3).normal);
  const [once, twice] = [new Float64Array(size), new Float64Array(size)];
  expect(applySquareRoot(gaussian, once, z)).toBe(true);
  applySquareRoot(gaussian, twice, once);
  expect([...twice]).toEqual(close(times(precision, z), 6));
});
