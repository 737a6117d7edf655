import { expect, test } from 'vitest';
import { weighEdges } from '../../../src-core/estimate/blur/halos.ts';
import { smoothPicture } from '../../../src-core/image/grey-filters.ts';
import { leaves } from './harness.ts';

const SIDE = 120;
const soft = smoothPicture(leaves(SIDE, SIDE), 1.3);
const planeOf = (valueAt) => ({ ...soft, data: soft.data.map((value, at) => valueAt(Math.floor(at / SIDE), value)) });
const barred = planeOf((y, value) => (Math.abs(y - 59.5) < 40 ? value : -200));
const interleaved = planeOf(() => 0.2);
const stillAtBars = planeOf((y) => (Math.abs(y - 59.5) < 34 ? 0.2 : 1));
const allowed = (picture, down) => weighEdges([{ picture, coherence: [interleaved, down] }], 2).halos[2];

test('the edges of black bars, which every frame sees alike, do not bound the blur', () => {
  const ofScene = allowed(soft, interleaved);
  expect(allowed(barred, interleaved)).toBeLessThan(0.5 * ofScene);
  expect(allowed(barred, stillAtBars) / ofScene).toBeGreaterThan(0.85);
});

test('frames that do not move at all keep their edges', () => {
  expect(
    allowed(
      soft,
      planeOf(() => 1),
    ),
  ).toBe(allowed(soft, interleaved));
});
