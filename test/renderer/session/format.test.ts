import { expect, test } from 'vitest';
import { duration, signed, significant, withDeviation } from '../../../src-renderer/session/format.ts';

test('a value is rounded as far as its deviation warrants', () => {
  expect(withDeviation(143.237, 4.12)).toBe('143.2 ± 4.1');
  expect(withDeviation(30211.7, 312)).toBe('30212 ± 312');
  expect(withDeviation(-0.012345, 0.00041)).toBe('−0.01235 ± 0.00041');
});

test('figures stay short at any magnitude', () => {
  expect([2.014, 0.000231, 65535, Number.NaN].map((value) => significant(value))).toEqual([
    '2.01',
    '2.31e−4',
    '65535',
    '–',
  ]);
  expect([-0.001, -0.31].map((value) => signed(value))).toEqual(['+0.00', '−0.31']);
  expect([0.2, 59.7, 119.8, 900, 4000].map(duration)).toEqual(['1 s', '1 min 0 s', '2 min 0 s', '15 min', '1 h 7 min']);
});
