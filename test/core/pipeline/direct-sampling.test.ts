import { expect, test } from 'vitest';
import { isSparse } from '../../../src-core/accumulate/direct-sampling.ts';
import { Stencil } from '../../../src-core/accumulate/stencil.ts';
import { initialModel } from '../../../src-core/estimate/initial-model.ts';
import { createField, createMesh, knotsOver } from '../../../src-core/image/mesh.ts';
import { Tile } from '../../../src-core/infer/tile.ts';
import { SolverSpace } from '../../../src-core/kernels/solver-space.ts';
import { expectClose, toolsFor } from '../model/plain.ts';
import { jobOf, leaves, simulate } from './harness.ts';

const AREA = { x: 0, y: 0, width: 24, height: 20 };
const KNOTS = knotsOver(AREA, 4);

/** Its other frames have no weight until they have earned it. */
const cautious = (model) => ({
  ...model,
  exposures: model.exposures.map((each, at) => ({
    ...each,
    warp: { ...each.warp, mesh: at ? createMesh(KNOTS) : null },
  })),
  motionVariance: createField(KNOTS),
});

test.each([
  ['a few frames at a large scale', 4, (model) => model],
  ["a cautious model's reference", 2, cautious],
])('the pixels of %s give the full stencil, where a compact one is asked for', async (_name, scale, change) => {
  const { stack } = simulate({ frames: 3, scale }, leaves(128, 128));
  const model = change(initialModel(await jobOf(stack, { scale, reference: 1 })));
  const solver = { ...model.solver, hasCompactStencil: true };
  const { planes, posteriors } = new Tile(new SolverSpace(), { ...model, solver }, { core: AREA, domain: AREA });
  const [{ data }] = posteriors;
  expect(isSparse(data.source)).toBe(scale === 4);
  const full = new Stencil(planes, false);
  for (const { patch, weights } of data.observations) full.add(patch, weights);
  const { put, noise, run } = toolsFor(planes);
  const x = noise();
  expectClose(
    run((out) => data.applySampling(out, put(x))),
    run((out) => full.apply(out, put(x))),
    1e-5,
  );
});
