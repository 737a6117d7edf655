import { describe, expect, it } from 'vitest';
import { createArraySpace } from '../../../src-core/sampling/array-space.ts';
import { summariseChains } from '../../../src-core/sampling/diagnostics.ts';
import { drawPrecision, gibbsSweeps } from '../../../src-core/sampling/gibbs.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { createSampler } from '../../../src-core/sampling/samplers.ts';
import { dot, matrixOf, times, transpose } from './dense.ts';

const [M, N] = [4, 6];
const A = matrixOf(M, N, (row, column) => Math.exp(-((1.5 * row - column) ** 2) / 2));
const AT = transpose(A);
const NOISE_PRIOR = { shape: 8, rate: 4 };
const IMAGE_PRIOR = { shape: 6, rate: 9 };

/**
 * Geweke's test. Alternating a Gibbs sweep with fresh data y ~ p(y | x, γn) leaves the joint law invariant only if the
 * sweep is right, and under that law these moments are known. Returns the largest error, in standard errors.
 */
async function gewekeScore(options, { counts = [M, N] } = {}) {
  const random = createRandom(11);
  const space = createArraySpace(N);
  const sampler = createSampler({ directions: 'auto', perturbation: 'precision', perturbEvery: 1, ...options }, space);
  const [x, centre] = [Float64Array.from({ length: N }, random.normal), space.create()];
  let y = times(A, x).map((value) => value + random.normal());
  const misfit = () => times(A, x).reduce((sum, value, row) => sum + (y[row] - value) ** 2, 0);
  const model = {
    drawHyperparameters: () => ({
      gammaN: drawPrecision(random, NOISE_PRIOR, counts[0], misfit()),
      gammaX: drawPrecision(random, IMAGE_PRIOR, counts[1], dot(x, x)),
    }),
    moveLargeBlock({ gammaN, gammaX }, sweep) {
      const mix = (a, data, b, prior) => times(AT, data).map((value, index) => a * value + b * prior[index]);
      const gaussian = {
        space,
        linearTerm: Float64Array.from(mix(gammaN, y, 0, x)),
        applyPrecision: (out, v) => out.set(mix(gammaN, times(A, v), gammaX, v)),
        drawPerturbation: (out) =>
          out.set(mix(gammaN ** 0.5, y.map(random.normal), gammaX ** 0.5, x.map(random.normal))),
        precondition: (out, residual) => out.set(residual.map((value) => value / (gammaN + gammaX))),
      };
      return sampler.step(random, gaussian, x, { centre, burningIn: sweep <= 200 });
    },
  };

  const rows = [];
  for await (const { sweep, hyperparameters } of gibbsSweeps(model, random)) {
    const { gammaN, gammaX } = hyperparameters;
    if (sweep > 200)
      rows.push([gammaN, gammaN ** 2, gammaX, gammaX ** 2, x[2], x[2] ** 2, gammaX * dot(x, x), gammaN * misfit()]);
    if (sweep === 30000) break;
    y = times(A, x).map((value) => value + random.normal() / Math.sqrt(gammaN));
  }
  const moments = ({ shape, rate }) => [shape / rate, (shape * (shape + 1)) / rate ** 2];
  const expected = [
    ...moments(NOISE_PRIOR),
    ...moments(IMAGE_PRIOR),
    0,
    IMAGE_PRIOR.rate / (IMAGE_PRIOR.shape - 1),
    N,
    M,
  ];
  const scores = transpose(rows).map((trace, index) => {
    const { mean, std, effectiveSamples } = summariseChains([trace]);
    return (Math.abs(mean - expected[index]) * Math.sqrt(effectiveSamples)) / std;
  });
  return Math.max(...scores);
}

describe('the whole Gibbs loop keeps the joint distribution', () => {
  it.each([{ sampler: 'gsgs' }, { sampler: 'gsgs', directions: 2 }, { sampler: 'rjpo' }, { sampler: 'po' }])(
    'with %o',
    async (options) => expect(await gewekeScore(options)).toBeLessThan(3.5),
  );

  it('but not with the printed listing', async () => {
    expect(await gewekeScore({ sampler: 'gsgs-printed', directions: 2 })).toBeGreaterThan(10);
  });

  it('nor with the two Gamma shapes swapped', async () => {
    expect(await gewekeScore({ sampler: 'gsgs' }, { counts: [N, M] })).toBeGreaterThan(10);
  });
});

it('draws a finite precision for terms that are all zero', () => {
  expect(drawPrecision(createRandom(1), { shape: 0, rate: 0 }, 100, 0)).toBeLessThan(Number.POSITIVE_INFINITY);
});
