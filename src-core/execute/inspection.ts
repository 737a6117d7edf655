import { createPicture, intersect, type Picture, type Rectangle } from '../image/picture.ts';
import { outputArea } from '../model/coordinates.ts';
import { InputError } from '../numeric/input-error.ts';
import { mapOnPool, type Pool } from '../numeric/pool.ts';
import type { Job } from '../register/job.ts';
import { usedFrames } from '../register/job.ts';
import type { FrameResidual } from '../report/inspect.ts';
import type { RunState } from './run-state.ts';
import { tileAround } from './tiling.ts';
import type { WorkerTasks } from './worker-tasks.ts';

const LARGEST_DRAW_SIDE = 512;
const TOO_EARLY = 'The run was stopped before its model was ready: add samples first.';

/** Posterior draws of a region, made on request, since keeping the chains' own would take too much memory. */
export function drawRegion(
  state: RunState,
  pool: Pool<WorkerTasks>,
  region: Rectangle,
  count: number,
): Promise<Picture[]> {
  if (!state.gibbs) throw new InputError(TOO_EARLY);
  const core = intersect(region, outputArea(state.model));
  if (Math.min(core.width, core.height) < 1 || Math.max(core.width, core.height) > LARGEST_DRAW_SIDE) {
    throw new InputError(`Draws need a region inside the result, of at most ${LARGEST_DRAW_SIDE} pixels a side.`);
  }
  return pool[0].drawRegion(tileAround(state.model, core, state.halo), state.warmUps, count);
}

export async function explainFrame(
  job: Job,
  state: RunState,
  pool: Pool<WorkerTasks>,
  mean: Picture,
  frame: number,
): Promise<FrameResidual> {
  if (!state.gibbs) throw new InputError(TOO_EARLY);
  const exposure = usedFrames(job).indexOf(frame);
  if (exposure < 0)
    throw new InputError(`${job.stack.frames[frame]?.name ?? 'That frame'} was not used, so it has no residual.`);
  const { width, height } = job.stack.frames[frame];
  const out = { residual: createPicture(width, height, 1), weight: createPicture(width, height, 1) };
  out.residual.data.fill(Number.NaN);
  await mapOnPool(pool, state.tiles, (worker, area) =>
    worker.explainFrame(area, exposure, mean, state.channels[0].rule, out),
  );
  return out;
}
