import { expect, test } from 'vitest';
import { isTurbulent } from '../../../src-core/estimate/motion/turbulence.ts';
import { meanOfMeshes, offsetToStillView } from '../../../src-core/estimate/motion/view.ts';
import { IDENTITY, translation } from '../../../src-core/image/homography.ts';
import { knotsOver } from '../../../src-core/image/mesh.ts';
import { sumOf } from '../../../src-core/numeric/statistics.ts';
import { createFlatFit } from '../../../src-core/register/mesh/local-fit.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';

const region = { x: 0, y: 0, width: 128, height: 128 };
const scene = { region, units: { clip: { low: -Infinity, share: 0 } } };

/** Twelve frames that shimmer by `air` everywhere. In `slipped` of them, the first `rows` of knots are 30 pixels off. */
function framesOf({ air, slipped, rows }) {
  const random = createRandom(5);
  return Array.from({ length: 12 }, (_, frame) => {
    const fit = createFlatFit(knotsOver(region, 4), 1);
    const { across, down, columns } = fit.mesh;
    for (const values of [across, down]) values.set(values.map(() => air * random.normal()));
    if (frame < slipped) across.fill(30, 0, rows * columns);
    fit.information.fill(1);
    return { homography: IDENTITY, fit: { ...fit, energy: across.reduce((sum, value) => sum + value ** 2, 0) } };
  });
}

test.each([
  ['air', { air: 0.8, slipped: 0, rows: 0 }, true],
  ['air, with a mesh that slipped on a pattern', { air: 0.8, slipped: 1, rows: 2 }, true],
  ['a small object that moves in a still scene', { air: 0.02, slipped: 7, rows: 2 }, false],
  ['a large one, in a little shimmer', { air: 0.2, slipped: 7, rows: 10 }, false],
])('whether it is turbulence: %s', (_name, frames, expected) => {
  expect(isTurbulent(framesOf(frames), scene)).toBe(expected);
});

test('depth, a moving thing and a little noise are not turbulence, however many frames show them', () => {
  const random = createRandom(6);
  const frames = [5, 6].flatMap(() => framesOf({ air: 0, slipped: 0, rows: 0 }));
  const ways = Array.from({ length: 6 }, () => frames[0].fit.mesh.across.map(() => random.normal()));
  for (const { fit } of frames) {
    const amounts = ways.map(() => random.normal());
    fit.mesh.across.set(fit.mesh.across.map((_, knot) => sumOf(ways, (way, index) => amounts[index] * way[knot])));
    fit.energy = sumOf(fit.mesh.across, (value) => value ** 2);
  }
  expect(isTurbulent(frames, scene)).toBe(false);
});

test('a mesh that slipped hardly moves the average view', () => {
  const meshes = framesOf({ air: 0, slipped: 1, rows: 2 }).map(({ fit }) => fit.mesh);
  expect(meanOfMeshes(meshes, Infinity).across[0]).toBeCloseTo(2.5);
  expect(Math.abs(meanOfMeshes(meshes, 3).across[0])).toBeLessThan(0.3);
});

test("a still camera's view is where the frames lie on average, and a drifting one's is the reference's", () => {
  const [{ fit }] = framesOf({ air: 0, slipped: 0, rows: 0 });
  const offsetWith = (reach) => {
    const warps = [1, -1, 0.5, -0.5].map((share) => ({ homography: translation(share * reach, 0), mesh: null }));
    return offsetToStillView(warps, warps[0], fit, 1);
  };
  expect(offsetWith(0.4)).toEqual([expect.closeTo(0.4), expect.closeTo(0)]);
  expect(Math.abs(offsetWith(4)[0])).toBeLessThan(0.01);
});
