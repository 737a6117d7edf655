import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import { samplePosterior } from '../../../src-core/sampling/sample-posterior.ts';
import { denseProblem, dot, solve, times, whitenedErrors } from './dense.ts';

const problem = denseProblem();
const { gaussian, columns, precision, lower, mean } = problem;
const bare = {
  start: Array(8).fill(0),
  applyPrecision: gaussian.applyPrecision,
  linearTerm: () => gaussian.linearTerm,
};
const factor = { weight: 1, rows: columns[0].length, applyTransposed: (out, z) => out.set(times(columns, z)) };
const factored = { ...bare, factors: () => [factor] };
const variances = mean.map(
  (_, i) =>
    solve(
      lower,
      mean.map((_, j) => Number(i === j)),
    )[i],
);

describe('samplePosterior', () => {
  it.each([
    ['Q alone', bare],
    ['factors', factored],
    ['a preconditioner of the wrong size', { ...factored, precondition: (out, r) => out.set(r.map((v) => v * 1e-9)) }],
  ])('matches the dense solution, given %s', async (_, model) => {
    const draws = [];
    const posterior = await samplePosterior(model, { samples: 8000, onDraw: (x) => draws.push(x.slice()) });
    expect(posterior).toMatchObject({ samples: 8000, exact: true, stoppedBy: 'samples', warnings: [] });
    expect(posterior.acceptance).toBeGreaterThan(0.84);
    expect(whitenedErrors(problem, draws).covariance).toBeLessThan(0.07);
    for (const [index, variance] of variances.entries()) {
      expect(Math.abs(posterior.mean[index] - mean[index])).toBeLessThan(0.06 * Math.sqrt(variance));
      expect(Math.abs(posterior.std[index] / Math.sqrt(variance) - 1)).toBeLessThan(4 * posterior.stdRelativeError);
    }
  });

  it('matches a normal–gamma law, whose marginals are known', async () => {
    // γ ~ Gamma(5, 2) and x | γ ~ N(mean, (γQ)⁻¹), so x has the covariance Q⁻¹ · 2 / (5 − 1).
    const posterior = await samplePosterior(
      {
        start: bare.start,
        drawHyperparameters(x, random) {
          const away = x.map((value, index) => value - mean[index]);
          return { gamma: random.gamma(5 + 8 / 2, 2 + dot(away, times(precision, away)) / 2) };
        },
        applyPrecision: (out, x, { gamma }) => out.set(times(precision, x).map((value) => gamma * value)),
        linearTerm: ({ gamma }) => gaussian.linearTerm.map((value) => gamma * value),
        factors: ({ gamma }) => [{ ...factor, weight: gamma }],
      },
      { samples: 12000, chains: 3 },
    );
    const { gamma } = posterior.hyperparameters;
    expect(gamma.chains.map((chain) => chain.length)).toEqual([4000, 4000, 4000]);
    expect(gamma.mean).toBeCloseTo(2.5, 1);
    expect(gamma.std).toBeCloseTo(Math.sqrt(5) / 2, 1);
    expect(gamma.rHat).toBeLessThan(1.01);
    expect(posterior.std[3] / Math.sqrt(variances[3] / 2)).toBeCloseTo(1, 1);
  });

  it('repeats for one seed', async () => {
    const [a, b, c] = await Promise.all([1, 1, 2].map((seed) => samplePosterior(factored, { seed, samples: 20 })));
    expect(a).toEqual(b);
    expect(a.mean).not.toEqual(c.mean);
  });

  it('stops at a target error, and takes longer when the chain is sticky', async () => {
    const [quick, sticky] = await Promise.all(
      ['auto', 1].map((directions) => samplePosterior(factored, { directions, targetError: 0.03 })),
    );
    expect([quick.stoppedBy, sticky.stoppedBy]).toEqual(['targetError', 'targetError']);
    expect(quick.stdRelativeError).toBeLessThan(0.03);
    expect(quick.samples).toBeLessThan(1200);
    expect(sticky.samples).toBeGreaterThan(2 * quick.samples);
  });

  it('stops at a time limit, even during burn-in, and when aborted', async () => {
    const timed = await samplePosterior(factored, { maxSeconds: 0.05, burnIn: 1e9 });
    expect(timed.stoppedBy).toBe('maxSeconds');
    expect(timed.warnings.join()).toContain('cut the burn-in');
    await expect(samplePosterior(factored, { samples: 1e9, signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
      name: 'TimeoutError',
    });
  });

  it('says when it is not exact', async () => {
    const { exact, warnings } = await samplePosterior(bare, { perturbation: 'white', samples: 10, burnIn: 0 });
    expect(exact).toBe(false);
    expect(warnings[0]).toContain('not exact');
  });

  it.each([
    [{ start: [] }, {}, 'start'],
    [{ linearTerm: () => [1, 2] }, {}, '8 values'],
    [{ applyPrecision: (_out, x) => x }, {}, 'first argument'],
    [{ applyPrecision: (out, x) => out.set(x.map((value, i) => 3 * value + (x[i + 1] ?? 0))) }, {}, 'not symmetric'],
    [{ factors: () => [{ ...factor, rows: 2 }] }, {}, 'not finite'],
    [{ drawHyperparameters: (x, random) => ({ gammaX: random.gamma(4, dot(x, x)) }) }, {}, 'Infinity for gammaX'],
    [{}, { sampler: 'fourier' }, 'sampler must be one of'],
    [{}, { chains: 0 }, 'chains must be a whole number from 1'],
    [{}, { sweeps: 5 }, 'sweeps does not exist'],
  ])('refuses a faulty model or option (%#)', async (change, options, message) => {
    const error = await samplePosterior({ ...factored, ...change }, options).catch((fault) => fault);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(message);
  });
});
