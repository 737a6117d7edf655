import { expect, test } from 'vitest';
import { unchangedFrames } from '../../../src-core/register/subject/unchanged.ts';

test.each([
  ['a rigid subject is taken again after it was hidden', [0.98, 0.97, 0.98, 0, 0, 0.97, 0.8], [1, 2, 3, 6]],
  ['a changing one ends at its first break', [0.95, 0, 0.85, 0.75, 0, 0, 0.95], [1, 3, 4]],
])('%s', (_, correlations, wanted) => {
  const fitOf = (correlation) => ({ correlations: [correlation], significance: 10 * correlation, overlap: 1 });
  const fits = new Map([1, ...correlations].map((correlation, index) => [index, fitOf(correlation)]));
  expect(unchangedFrames({ id: 0, reference: 0, fits }, [...fits.keys()])).toEqual(wanted);
});
