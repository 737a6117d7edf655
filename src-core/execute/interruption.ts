// A stop must not wait for a solve, which under a wide blur can take minutes. So a worker gives its call up, and
// puts back the images that it was solving for. The gate makes the same call again if the run goes on.

import type { Tile } from '../infer/tile.ts';
import type { SolverSpace } from '../kernels/solver-space.ts';

class Interrupted extends Error {
  override readonly name: string = 'Interrupted';
}

/** By its name, which is all that is left of an error from another thread. */
export function isInterruption(error: unknown): boolean {
  return error instanceof Error && error.name === 'Interrupted';
}

/** Does `work`, which throws at its start or at its next checkpoint once `flag[0]` is set. */
export function interruptibly<Output>(space: SolverSpace, flag: Int32Array, work: () => Output): Output {
  space.checkpoint = (): void => {
    if (Atomics.load(flag, 0) !== 0) throw new Interrupted();
  };
  try {
    space.checkpoint();
    return work();
  } finally {
    space.checkpoint = null;
  }
}

/** Does `work`, and if it throws, puts back what solves change in place. */
export function undoably<Output>({ planes, posteriors }: Tile, work: () => Output): Output {
  const solved = posteriors.flatMap(({ mean, centredDraw }) => [mean, centredDraw]);
  const values = solved.map((plane) => planes.view(plane).slice());
  const blurs = posteriors.map(({ data }) => data.blurs);
  try {
    return work();
  } catch (error) {
    for (const [index, plane] of solved.entries()) planes.view(plane).set(values[index]);
    for (const [index, { data }] of posteriors.entries()) data.blurs = blurs[index];
    throw error;
  }
}
