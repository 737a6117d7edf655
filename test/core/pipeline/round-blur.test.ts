import { expect, test } from 'vitest';
import { inferRoundBlur } from '../../../src-core/estimate/blur/round-blur.ts';

test('the blur that is undone grows smoothly as steps give way to thin marks', () => {
  const [steps, ...others] = [0, 0.2, 0.35, 0.499, 0.501].map((thinness) => {
    const edges = { thinness, onset: (depth) => 1.5 * depth };
    return inferRoundBlur({ evidence: 0.2, spectrum: null, edges, roughness: 0.3, residualCorrelation: 0 }, 2).variance;
  });
  expect(steps).toBeCloseTo(0.15, 6);
  expect(others).toEqual([0.15, 0.1625, 0.175, 0.175].map((variance) => expect.closeTo(variance, 3)));
});
