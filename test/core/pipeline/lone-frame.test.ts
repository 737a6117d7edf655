import { describe, expect, test } from 'vitest';
import { initialModel } from '../../../src-core/estimate/initial-model.ts';
import { Tile } from '../../../src-core/infer/tile.ts';
import { SolverSpace } from '../../../src-core/kernels/solver-space.ts';
import { solveByConjugateGradients } from '../../../src-core/sampling/conjugate-gradients.ts';
import { toolsFor } from '../model/plain.ts';
import { dot } from '../sampling/dense.ts';
import { jobOf, leaves, simulate } from './harness.ts';

/** The tile starts and ends within the frame's pixels. */
const AREA = { x: 5, y: 7, width: 81, height: 70 };

describe.each([2, 3, 4])('one frame at %i×', async (scale) => {
  const { stack } = simulate({ frames: 1, scale, blurSigma: 0.3, margin: 0 }, leaves(96, 96));
  const job = await jobOf(stack, { scale, psf: 'gaussian:0.3', prior: 'gradient', outliers: 'off' });
  const tile = new Tile(new SolverSpace(), initialModel(job), { core: AREA, domain: AREA });
  const [posterior] = tile.posteriors;
  const { put, noise, run } = toolsFor(tile.planes);

  function systemAt(noisePrecision) {
    posterior.prepare({ noise: noisePrecision, image: 1 }, true);
    return posterior.gaussian(0);
  }

  test('has a preconditioner that is symmetric and positive', () => {
    const { precondition } = systemAt(1000);
    const [x, y] = [noise(), noise()];
    const [ofX, ofY] = [x, y].map((vector) => run((out) => precondition(out, put(vector))));
    expect(Math.abs(dot(ofX, y) - dot(ofY, x))).toBeLessThan(1e-5 * dot(ofX, x));
  });

  test('is hardly harder to solve when it is clean than when it is noisy', () => {
    const [noisy, clean] = [100, 10_000].map((precision) => {
      const limits = { maxSteps: 500, tolerance: 0, relativeTolerance: 1e-7 };
      return solveByConjugateGradients(systemAt(precision), tile.planes.create(), put(noise()), limits).steps;
    });
    expect(clean).toBeLessThan(2 * noisy);
  });
});
