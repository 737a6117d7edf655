import type { Executor, ProbePurpose, Probes } from '../estimate/executor.ts';
import type { SharpEstimate } from '../estimate/motion/match-estimate.ts';
import { createPicture } from '../image/picture.ts';
import type { Round } from '../infer/round.ts';
import { referenceToTile } from '../model/coordinates.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import type { Pool } from '../numeric/pool.ts';
import { mapOnPool } from '../numeric/pool.ts';
import { sumOf } from '../numeric/statistics.ts';
import { chooseProbes } from './choose-probes.ts';
import { TileGroup } from './tile-group.ts';
import type { TileTasks } from './tile-tasks.ts';
import { extentOf, haloWidth, roughHaloWidth, tileOutput } from './tiling.ts';
import type { WorkerTasks } from './worker-tasks.ts';

/** Tiles for each worker between two chances to pause or stop. */
const BATCH = 4;
/** In output pixels, until the probes have measured it. */
const USUAL_SMOOTHING = 2;

async function openProbes(
  pool: Pool<TileTasks>,
  model: ImagingModel,
  pixels: number,
  purpose: ProbePurpose,
): Promise<Probes> {
  const halo = purpose === 'camera' ? haloWidth(model, USUAL_SMOOTHING) : roughHaloWidth(model);
  const group = await TileGroup.ofProbes(pool, model, chooseProbes(model, pixels, halo), purpose === 'halves');
  const { each, areas } = group;
  async function* solveEverywhere(rounds: readonly Round[]): AsyncGenerator<void, SharpEstimate> {
    const extent = extentOf(model, halo);
    const spline = createPicture(extent.width, extent.height, 1);
    const areWhole = sumOf(areas, ({ core }) => core.width * core.height) === extent.width * extent.height;
    if (areWhole) await each.writeSpline(spline, extent);
    const tiles = areWhole ? [] : tileOutput(model, halo);
    for (let first = 0; first < tiles.length; first += BATCH * pool.length) {
      yield;
      const batch = tiles.slice(first, first + BATCH * pool.length);
      await mapOnPool(pool, batch, (worker, area) => worker.streamToSpline(area, rounds, spline, extent));
    }
    return { spline, fromReference: referenceToTile(model, extent) };
  }
  return { each, solveEverywhere, compareHalves: () => group.compareHalves() };
}

export function executorOn(pool: Pool<WorkerTasks>): Executor {
  return { pool, openProbes: (...input) => openProbes(pool, ...input) };
}
