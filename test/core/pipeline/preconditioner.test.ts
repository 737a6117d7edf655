import { expect, test } from 'vitest';
import { initialModel } from '../../../src-core/estimate/initial-model.ts';
import { Tile } from '../../../src-core/infer/tile.ts';
import { SolverSpace } from '../../../src-core/kernels/solver-space.ts';
import { solveByConjugateGradients } from '../../../src-core/sampling/conjugate-gradients.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';
import { jobOf, simulate } from './harness.ts';

const SIDE = 96;
const AREA = { x: 0, y: 0, width: SIDE, height: SIDE };

/** Bars across and down, along which the learnt prior smooths far more than across them. */
function bars() {
  const isLit = (x, y) => (y < SIDE / 2 ? x % 23 < 9 : y % 19 < 8);
  const data = Float32Array.from({ length: SIDE ** 2 }, (_, i) => (isLit(i % SIDE, Math.floor(i / SIDE)) ? 200 : 40));
  return { width: SIDE, height: SIDE, channels: 1, data };
}

test('following the prior along each axis saves steps', async () => {
  const { stack } = simulate({ frames: 8, noiseStd: 2, margin: 0, drift: 1 }, bars());
  const model = initialModel(await jobOf(stack));
  const tile = new Tile(new SolverSpace(), model, { core: AREA, domain: AREA });
  const precisions = { noise: (model.units.unit / 2) ** 2, image: 1 };
  for (let round = 0; round < 3; round++)
    tile.improve(0, { precisions, meanSteps: 10, drawSteps: 0, weighing: null, adapt: true });
  const [posterior] = tile.posteriors;
  const stepsOfDraw = () =>
    tile.planes.borrow(2, ([draw, residual]) => {
      posterior.prepare(precisions, true);
      const gaussian = posterior.gaussian(residual);
      gaussian.drawPerturbation(residual, createRandom(1));
      return solveByConjugateGradients(gaussian, draw, residual, { maxSteps: 500, tolerance: 1e-3 }).steps;
    });
  const withAxes = stepsOfDraw();
  posterior.prior.axes = undefined;
  expect(withAxes).toBeLessThan(0.75 * stepsOfDraw());
});
