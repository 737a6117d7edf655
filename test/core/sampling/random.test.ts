import { describe, expect, it } from 'vitest';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { dot } from './dense.ts';

const COUNT = 40000;
const sample = (draw) => Float64Array.from({ length: COUNT }, draw);

/** Kolmogorov and Smirnov's statistic. A right law passes 1.95 once in a thousand times. */
function distance(values, cumulative) {
  const gaps = values.sort().map((value, index) => Math.abs(cumulative(value) - (index + 0.5) / COUNT));
  return gaps.reduce((a, b) => Math.max(a, b)) * Math.sqrt(COUNT);
}

/** The regularised incomplete gamma function, by its series, for a shape that is a multiple of one half. */
function gammaCumulative(shape, x) {
  let term = Math.exp(-x) * (shape % 1 ? (2 * Math.sqrt(x)) / Math.sqrt(Math.PI) : 1);
  let sum = 0;
  for (let order = shape % 1; order < 150; order++) {
    if (order >= shape) sum += term;
    term *= x / (order + 1);
  }
  return sum;
}

describe('the generator', () => {
  it('draws uniform numbers', () => {
    expect(distance(sample(createRandom(1).uniform), (value) => value)).toBeLessThan(1.95);
  });

  it('draws normal numbers', () => {
    const cumulative = (z) => 0.5 + (Math.sign(z) * gammaCumulative(0.5, (z * z) / 2)) / 2;
    expect(cumulative(1.959964)).toBeCloseTo(0.975, 6);
    expect(distance(sample(createRandom(2).normal), cumulative)).toBeLessThan(1.95);
  });

  it.each([
    [0.5, 2],
    [1, 1],
    [2.5, 0.01],
    [30, 700],
  ])('draws Gamma numbers of shape %d and rate %d', (shape, rate) => {
    const random = createRandom(3);
    const values = sample(() => random.gamma(shape, rate));
    expect(distance(values, (value) => gammaCumulative(shape, value * rate))).toBeLessThan(1.95);
  });

  it('keeps the Gamma mean and variance at the shapes of large images', () => {
    const random = createRandom(4);
    const standard = sample(() => (random.gamma(1e8, 1) - 1e8) / 1e4);
    expect(Math.abs(standard.reduce((a, b) => a + b) / COUNT)).toBeLessThan(0.02);
    expect(Math.abs(dot(standard, standard) / COUNT - 1)).toBeLessThan(0.03);
  });

  it('repeats for one seed, and gives unrelated streams for neighbouring ones', () => {
    expect(sample(createRandom(5, 1).normal).join()).toBe(sample(createRandom(5, 1).normal).join());
    const streams = [[5], [6], [5, 0], [5, 1], [1, 5], [5, 1, 0]].map((name) => sample(createRandom(...name).normal));
    for (const [index, stream] of streams.entries()) {
      for (const other of streams.slice(0, index)) expect(Math.abs(dot(stream, other)) / COUNT).toBeLessThan(0.02);
    }
  });
});
