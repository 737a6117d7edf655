import { describe, expect, it } from 'vitest';
import {
  deviationError,
  effectiveDraws,
  mixingWarnings,
  summariseChains,
} from '../../../src-core/sampling/diagnostics.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';

/** A stationary AR(1) chain of unit variance. */
function autoregressive(random, correlation, length) {
  let value = random.normal();
  return Array.from({ length }, () => {
    value = correlation * value + Math.sqrt(1 - correlation ** 2) * random.normal();
    return value;
  });
}

describe('chain summaries', () => {
  it.each([0, 0.5, 0.9])('find the effective sample size n(1 − ρ)/(1 + ρ) of AR(1) chains with ρ = %d', (rho) => {
    const random = createRandom(1);
    const summary = summariseChains(Array.from({ length: 4 }, () => autoregressive(random, rho, 20000)));
    expect(Math.abs(summary.effectiveSamples / ((80000 * (1 - rho)) / (1 + rho)) - 1)).toBeLessThan(0.08);
    expect(summary.rHat).toBeCloseTo(1, 2);
    expect(summary.mean).toBeCloseTo(0, 1);
    expect(summary.std).toBeCloseTo(1, 1);
  });

  it('see chains that disagree, and one chain that jumps', () => {
    const random = createRandom(2);
    const [low, high] = [0, 2].map((level) => autoregressive(random, 0, 5000).map((value) => value + level));
    // The variance between the halves is 4/3 for two chains and 2 for one; within each it is 1.
    expect(summariseChains([low, high]).rHat).toBeCloseTo(Math.sqrt(7 / 3), 1);
    expect(summariseChains([[...low, ...high]]).rHat).toBeCloseTo(Math.sqrt(3), 1);
    expect(summariseChains([low, high]).effectiveSamples).toBeLessThan(10);
  });

  it.each([[[]], [[[]]], [[[1]]], [[[1, 2, 3], [2]]], [[Array(50).fill(3)]]])('give no NaN for %j', (chains) => {
    const { mean, std, ...rest } = summariseChains(chains);
    expect(Number.isFinite(mean + std)).toBe(true);
    expect(rest).toEqual({ effectiveSamples: null, rHat: null });
  });
});

it('predicts the error of a deviation taken from a chain with rejections', () => {
  const random = createRandom(3);
  const errors = Array.from({ length: 2000 }, () => {
    let [value, squares] = [random.normal(), 0];
    for (let sweep = 0; sweep < 200; sweep++) {
      if (random.uniform() < 0.5) value = random.normal();
      squares += value ** 2;
    }
    return Math.sqrt(squares / 200);
  });
  expect(summariseChains([errors]).std / deviationError(effectiveDraws(200, 0.5))).toBeCloseTo(1, 1);
});

describe('mixing warnings', () => {
  const random = createRandom(4);
  const healthy = (length) => summariseChains([autoregressive(random, 0.8, length).map((value) => 1 + 0.02 * value)]);

  it.each([4, 16, 64, 1000])('are silent on healthy runs of %d sweeps', (samples) => {
    for (let run = 0; run < 50; run++) {
      expect(mixingWarnings({ gammaN: healthy(samples), gammaX: healthy(samples), acceptance: 0.75, samples })).toEqual(
        [],
      );
    }
  });

  it('name a low acceptance and a drifting chain', () => {
    const drifting = summariseChains([Array.from({ length: 40 }, (_, sweep) => 1 + sweep / 20)]);
    expect(mixingWarnings({ gammaN: healthy(40), gammaX: drifting, acceptance: 0.1, samples: 40 })).toEqual([
      expect.stringContaining('Only 10%'),
      expect.stringContaining('γx) has not settled'),
    ]);
  });

  it('mention a slight drift only in a long run', () => {
    const warningsAfter = (samples) => {
      const gammaX = summariseChains([Array.from({ length: samples }, (_, sweep) => 1 + (0.05 * sweep) / samples)]);
      return mixingWarnings({ gammaN: healthy(1000), gammaX, acceptance: 0.9, samples });
    };
    expect(warningsAfter(64)).toEqual([]);
    expect(warningsAfter(150)).toEqual([expect.stringContaining('varies by under 5%')]);
  });
});
