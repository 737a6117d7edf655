import type { Mesh } from '../../image/mesh.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import type { Pool, Remote } from '../../numeric/pool.ts';
import { mapOnPool } from '../../numeric/pool.ts';
import { forFrames, referenceAlone } from './batches.ts';
import type { MotionTasks } from './tasks.ts';

/**
 * Dense flows to the reference, for the frames in which something has moved on its own. Each is sought both straight
 * to the reference and from neighbour to neighbour, and each place takes the one that fits. In a hurry, the nearest and
 * the furthest frames decide whether to look at the rest.
 */
export async function* findFlows(
  model: ImagingModel,
  pool: Pool<MotionTasks>,
  indices: readonly number[],
  isHurried: boolean,
): AsyncGenerator<void, Map<number, Mesh>> {
  const { exposures, reference } = model;
  const alone = referenceAlone(model);
  const sides = [indices.filter((index) => index < reference).reverse(), indices.filter((index) => index > reference)];
  const neighbours = new Map(
    sides.flatMap((side) => side.map((index, place) => [index, side[place - 1] ?? reference])),
  );
  const flowTo = (
    worker: Remote<MotionTasks>,
    index: number,
    target: number,
    guess: Mesh | null = null,
  ): Promise<Mesh | null> => worker.findFlow(alone, exposures[index], exposures[target], guess);
  // What creeps shows only in the furthest frames.
  async function* endsHaveMoved(ends: readonly number[]): AsyncGenerator<void, boolean> {
    const flows = yield* forFrames(pool, ends, (worker, index) => flowTo(worker, index, reference));
    return [...flows.values()].some(Boolean);
  }
  const nearAndFar = new Set(sides.flatMap((side) => [...side.slice(0, 1), ...side.slice(-1)]));
  if (isHurried && !(yield* endsHaveMoved([...nearAndFar]))) return new Map();
  const steps = yield* forFrames(pool, indices, (worker, index) =>
    flowTo(worker, index, neighbours.get(index) ?? reference),
  );
  const furthest = sides.flatMap((side) => side.slice(1).slice(-1));
  if (!isHurried && ![...steps.values()].some(Boolean) && !(yield* endsHaveMoved(furthest))) return new Map();
  const chained = new Map<number, Mesh>();
  await mapOnPool(pool, sides, async (worker, side) => {
    let neighbour = exposures[reference];
    for (const index of side) {
      const mesh = await worker.chainFlow(alone, exposures[index], steps.get(index) ?? null, neighbour);
      chained.set(index, mesh);
      neighbour = { ...exposures[index], warp: { ...exposures[index].warp, mesh } };
    }
  });
  const flows = yield* forFrames(pool, indices, async (worker, index) =>
    neighbours.get(index) === reference ? steps.get(index) : flowTo(worker, index, reference, chained.get(index)),
  );
  return new Map([...flows].flatMap(([index, flow]) => (flow ? [[index, flow]] : [])));
}
