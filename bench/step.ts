import { initialModel } from '../src-core/estimate/initial-model.ts';
import { Tile } from '../src-core/infer/tile.ts';
import { kernelModule } from '../src-core/kernels/generated/peak.ts';
import { SolverSpace } from '../src-core/kernels/solver-space.ts';
import { localWorker } from '../src-core/numeric/pool.ts';
import { alignStack } from '../src-core/register/align-stack.ts';
import { createRegistrationTasks } from '../src-core/register/tasks.ts';
import { createRandom } from '../src-core/sampling/random.ts';
import { resolveSettings } from '../src-core/settings/settings.ts';
import { drawScene } from '../src-core/simulation/scene/draw-scene.ts';
import { simulateStack } from '../src-core/simulation/simulate-stack.ts';
import type { Bench } from './command.ts';
import { percent, startTable } from './table.ts';

const SIDE = 280;
const STEPS = 10;
// Counted from the kernels, for each pixel, with a nine-tap blur and three bands: the folded stencil, the blur twice, the
// prior, the preconditioner and the vector steps.
const OPERATIONS = 49 + 60 + 12 + 56 + 13;
// Only whole planes count, since the rows that pass between the bands stay in the cache.
const BYTES = 44 + 16 + 16 + 24 + 64;

/** The least of many timings, in nanoseconds, since other work can only add to one. */
function fastest(work: () => void): number {
  let least = Number.POSITIVE_INFINITY;
  for (let trial = 0; trial < 60; trial++) {
    const start = performance.now();
    work();
    least = Math.min(least, performance.now() - start);
  }
  return least * 1e6;
}

/** Bytes a nanosecond, for out = a·x + b·y on three arrays of this size in all. */
function bandwidth({ heap, kernels }: SolverSpace, bytes: number): number {
  return heap.scoped(() => {
    const count = Math.floor(bytes / 48) * 4;
    const [out, x, y] = [0, 1, 2].map(() => heap.store(new Float32Array(count).fill(1)));
    return (12 * count) / fastest(() => kernels.combine(out, 0.5, x, 0.5, y, count));
  });
}

/** One conjugate-gradient step on one thread, beside what the machine can do at best. */
export async function stepSuite(bench: Bench): Promise<void> {
  if (bench.prepare) return;
  const { stack } = simulateStack(drawScene(SIDE, SIDE, 1), { frames: 9 });
  const settings = resolveSettings();
  const alignment = await alignStack(stack, settings, [localWorker(createRegistrationTasks())]);
  const space = new SolverSpace();
  const area = { x: 0, y: 0, width: SIDE, height: SIDE };
  const tile = new Tile(space, initialModel({ stack, alignment, settings }), { core: area, domain: area });
  tile.settle(0, { noise: 1000, image: 10 }, 1);
  const [solution, residual] = [tile.planes.create(), tile.planes.create()];
  const solve = (maxSteps: number): number =>
    fastest(() => {
      tile.planes.drawWhite(residual, createRandom(1));
      tile.posteriors[0].solve(solution, residual, { maxSteps, tolerance: 0 });
    });
  const perPixel = (solve(1 + STEPS) - solve(1)) / STEPS / SIDE ** 2;

  const { spin } = space.heap.load(kernelModule);
  const peak = 80e6 / fastest(() => spin(1e6, 0.5, 1));
  const row = startTable(`One conjugate-gradient step, on a ${SIDE}×${SIDE} tile`, [
    'rate',
    'step',
    'machine',
    'share',
  ]);
  const compare = (name: string, own: number, most: number): void =>
    row(name, own.toFixed(1), most.toFixed(1), percent(own / most));
  row('nanoseconds a pixel', perPixel.toFixed(1));
  compare('Gflop/s', OPERATIONS / perPixel, peak);
  compare('GB/s, over 12 MB', BYTES / perPixel, bandwidth(space, 12e6));
  compare('GB/s, over 300 MB', BYTES / perPixel, bandwidth(space, 300e6));
}
