import { expect, test } from 'vitest';
import { Factored, solveLinear } from '../../../src-core/numeric/linear-system.ts';
import { quantile, weightedQuantile } from '../../../src-core/numeric/statistics.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';

const SHARES = [0, 0.1, 0.5, 0.77, 0.999];
const ascending = (first, second) => first - second;

test.each([1, 2, 3, 10, 257])('quantiles of %i values, with ties, are those of a sorted copy', (length) => {
  const random = createRandom(length);
  const values = Array.from({ length }, () => 5 + Math.round(4 * random.normal()));
  const weights = values.map(() => 0.1 + random.normal() ** 2);
  const before = [...values];
  const order = [...values.keys()].sort((first, second) => values[first] - values[second]);
  for (const share of SHARES) {
    expect(quantile(values, share)).toBe(values.toSorted(ascending)[Math.floor(share * length)]);
    let rest = share * weights.reduce((sum, weight) => sum + weight);
    const last = order.find((index) => {
      rest -= weights[index];
      return rest <= 0;
    });
    expect(weightedQuantile(values, weights, share)).toBe(values[last]);
  }
  expect(values).toEqual(before);
});

test('NaN counts as the greatest value, and has no weight', () => {
  const values = [Number.NaN, 3, 1, Number.NaN, 2];
  expect([0, 0.5, 0.7].map((share) => quantile(values, share))).toEqual([1, 3, Number.NaN]);
  expect(weightedQuantile(values, [9, 1, 1, 9, 1], 0.5)).toBe(2);
  expect([quantile([], 0.5), weightedQuantile([4], [0], 0.5)]).toEqual([0, 0]);
});

test('one factoring solves a system and its leading part, and gives their deviations', () => {
  const matrix = [
    [4, 2, 0],
    [2, 2, 1],
    [0, 1, 3],
  ];
  const system = new Factored(matrix, 3);
  const near = (values) => values.map((value) => expect.closeTo(value, 10));
  expect(system.solve([0, 1, 7])).toEqual(near([1, -2, 3]));
  expect(system.solve([2, 0, 99], 2)).toEqual(near([1, -1]));
  expect([0, 1, 2].map((index) => system.deviation(index) ** 2)).toEqual(near([5 / 8, 12 / 8, 4 / 8]));
  expect([0, 1].map((index) => system.deviation(index, 2) ** 2)).toEqual(near([1 / 2, 1]));
});

test('an unknown that nothing fixes stays at zero, with an infinite deviation', () => {
  const matrix = [
    [0, 0],
    [0, 4],
  ];
  expect(solveLinear(matrix, [0, 2])).toEqual([0, 0.5]);
  expect(new Factored(matrix, 2).deviation(0)).toBe(Number.POSITIVE_INFINITY);
});
