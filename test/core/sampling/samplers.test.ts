import { describe, expect, it } from 'vitest';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { createSampler, inexactnessWarning, isExact } from '../../../src-core/sampling/samplers.ts';
import { denseProblem, whitenedErrors } from './dense.ts';

const DEFAULTS = { sampler: 'gsgs', directions: 'auto', perturbation: 'precision', perturbEvery: 1 };
/** About five Monte Carlo errors, for the runs below. */
const TOLERANCE = 0.06;

function run(options, { size = 8, sweeps = 12000, burnIn = 200, random = createRandom(7), change = {} } = {}) {
  const problem = denseProblem(size);
  const gaussian = { ...problem.gaussian, ...change };
  const sampler = createSampler({ ...DEFAULTS, ...options }, gaussian.space);
  // A centre that is off the mean: exactness must not depend on it.
  const centre = Float64Array.from(problem.mean, (value, index) =>
    options.sampler === 'rjpo' ? 0 : value + 0.2 * Math.cos(index),
  );
  const x = Float64Array.from(problem.mean);
  const draws = [];
  let accepted = 0;
  for (let sweep = -burnIn; sweep < sweeps; sweep++) {
    const step = sampler.step(random, gaussian, x, { centre, burningIn: sweep < 0 });
    if (sweep < 0) continue;
    draws.push(x.slice());
    accepted += Number(step.accepted);
  }
  return { draws, acceptance: accepted / sweeps, errors: () => whitenedErrors(problem, draws) };
}

function expectDenseSolution({ errors }) {
  const { mean, covariance } = errors();
  expect(mean).toBeLessThan(TOLERANCE);
  expect(covariance).toBeLessThan(TOLERANCE);
}

describe('exact samplers match the dense Cholesky solution', () => {
  it.each([
    { sampler: 'gsgs' },
    { sampler: 'gsgs', adaptTolerance: true },
    { sampler: 'rjpo' },
    { sampler: 'po' },
    { sampler: 'fourier' },
  ])('%o', (options) => {
    expect(isExact({ ...DEFAULTS, ...options })).toBe(true);
    expectDenseSolution(run(options));
  });

  it.each([
    { sampler: 'gsgs', directions: 2 },
    { sampler: 'rjpo', directions: 2 },
  ])('%o, although over a third of the proposals are rejected', (options) => {
    const chain = run(options, { sweeps: 60000 });
    expect(chain.acceptance).toBeLessThan(2 / 3);
    expectDenseSolution(chain);
  });

  it('but not without the acceptance step', () => {
    const acceptingAll = { ...createRandom(7), uniform: () => 0 };
    const chain = run({ directions: 2 }, { sweeps: 60000, random: acceptingAll });
    expect(chain.acceptance).toBe(1);
    expect(chain.errors().covariance).toBeGreaterThan(3 * TOLERANCE);
  });
});

describe('the exact step', () => {
  it.each([1, 1e-6, 1e6])('tunes rjpo to an acceptance of 0.9, with Q scaled by %d', (units) => {
    const { gaussian } = denseProblem(40);
    const scaled = (apply, factor) => (out, input) => {
      apply(out, input);
      out.set(out.map((value) => value * factor));
    };
    const change = {
      linearTerm: gaussian.linearTerm.map((value) => value * Math.sqrt(units)),
      applyPrecision: scaled(gaussian.applyPrecision, units),
      drawPerturbation: scaled(gaussian.drawPerturbation, Math.sqrt(units)),
    };
    const { acceptance } = run({ sampler: 'rjpo' }, { size: 40, sweeps: 1000, change });
    expect(Math.abs(acceptance - 0.9)).toBeLessThan(0.05);
  });

  it('rejects a proposal that is not a number', () => {
    const change = { applyPrecision: (out) => out.fill(Number.NaN) };
    const { acceptance, draws } = run({}, { sweeps: 5, burnIn: 0, change });
    expect(acceptance).toBe(0);
    expect([...draws[4]]).toEqual(denseProblem().mean);
  });
});

describe('approximate samplers', () => {
  it.each(['gsgs-truncated', 'gsgs-printed', 'cds'])('%s is right with all N directions', (sampler) => {
    expectDenseSolution(run({ sampler, directions: 8 }));
  });

  it.each(['gsgs-truncated', 'gsgs-printed', 'cds', 'po'])('%s is wrong with few, and says so', (sampler) => {
    const options = { ...DEFAULTS, sampler, directions: 1 };
    expect(run(options).errors().covariance).toBeGreaterThan(2 * TOLERANCE);
    expect(isExact(options)).toBe(false);
    expect(inexactnessWarning(options)).toContain(sampler);
  });
});

describe('the perturbation', () => {
  it.each([
    [1, [0, 1, 2, 3, 4, 5, 6]],
    [3, [0, 3, 6]],
    ['once', [0]],
    ['never', []],
  ])('at %s moves the sweeps %j off the mean, and is exact only at every sweep', (perturbEvery, perturbed) => {
    const { draws } = run({ sampler: 'fourier', perturbEvery }, { sweeps: 7, burnIn: 0 });
    expect([...draws.keys()].filter((sweep) => draws[sweep].join() !== denseProblem().mean.join())).toEqual(perturbed);
    expect(isExact({ ...DEFAULTS, perturbEvery })).toBe(perturbEvery === 1);
  });

  it('when white, gives Qx − b the covariance I, which is not exact', () => {
    const { gaussian } = denseProblem();
    const { draws } = run({ sampler: 'fourier', perturbation: 'white' });
    const products = draws.map((x) => {
      const out = new Float64Array(8);
      gaussian.applyPrecision(out, x);
      return out;
    });
    const identity = Array.from({ length: 8 }, (_, i) => Array.from({ length: 8 }, (_, j) => Number(i === j)));
    expect(whitenedErrors({ lower: identity, mean: gaussian.linearTerm }, products).covariance).toBeLessThan(TOLERANCE);
    expect(inexactnessWarning({ ...DEFAULTS, perturbation: 'white' })).toContain('white');
  });
});
