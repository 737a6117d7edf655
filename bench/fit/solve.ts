// The engine's stages, taken one at a time on this thread, so that a fit can look between them.

import type { CameraEstimate } from '../../src-core/estimate/estimate-camera.ts';
import { estimateCamera } from '../../src-core/estimate/estimate-camera.ts';
import { initialModel } from '../../src-core/estimate/initial-model.ts';
import { estimateMotion } from '../../src-core/estimate/motion/estimate-motion.ts';
import { executorOn } from '../../src-core/execute/executor.ts';
import { extentOf, haloWidth } from '../../src-core/execute/tiling.ts';
import { createWorkerTasks } from '../../src-core/execute/worker-tasks.ts';
import type { Picture } from '../../src-core/image/picture.ts';
import { planWarmUp } from '../../src-core/infer/round.ts';
import { Tile } from '../../src-core/infer/tile.ts';
import type { TileSet } from '../../src-core/infer/tile-set.ts';
import { ChannelWarmUp } from '../../src-core/infer/warm-up.ts';
import { WarmingTile } from '../../src-core/infer/warming-tile.ts';
import type { Pointer } from '../../src-core/kernels/heap.ts';
import { SolverSpace } from '../../src-core/kernels/solver-space.ts';
import type { ImagingModel } from '../../src-core/model/imaging-model.ts';
import { localWorker, remote } from '../../src-core/numeric/pool.ts';
import { alignStack } from '../../src-core/register/align-stack.ts';
import type { Job } from '../../src-core/register/job.ts';
import { shownPart } from '../../src-core/report/publish.ts';
import { resolveSettings } from '../../src-core/settings/settings.ts';
import type { TroubledStack } from './troubled-stacks.ts';

const pool = [localWorker(createWorkerTasks())];
const space = new SolverSpace();
const empty = space.heap.mark();

async function finish<Output>(steps: AsyncGenerator<unknown, Output>): Promise<Output> {
  let step = await steps.next();
  while (!step.done) step = await steps.next();
  return step.value;
}

export async function jobOf({ stack, scale }: TroubledStack, psf: string = 'auto'): Promise<Job> {
  const settings = resolveSettings({ scale, psf, reference: 1, stars: 'off' });
  return { stack, settings, alignment: await alignStack(stack, settings, pool) };
}

export async function estimate(job: Job): Promise<CameraEstimate> {
  const executor = executorOn(pool);
  return finish(estimateCamera(job, await finish(estimateMotion(job, initialModel(job), executor)), executor));
}

/** The whole result as one tile, with its mean solved. It lasts until the next call. */
export async function solve({ settings }: Job, model: ImagingModel): Promise<Tile> {
  space.heap.release(empty);
  const extent = extentOf(model, haloWidth(model, 0));
  const warming = new WarmingTile(new Tile(space, model, { core: extent, domain: extent }));
  const tiles = remote(async (method, input) => [
    Reflect.apply(Reflect.get(warming, method), warming, input),
  ]) as TileSet<WarmingTile>;
  const { channels, meanError } = planWarmUp(model, settings, 1);
  const warmUp = await ChannelWarmUp.begin(tiles, model, settings, 0);
  for (const round of channels[0]) await warmUp.step(round);
  await warmUp.settle(meanError);
  return warming.tile;
}

/** The part of a plane that the result shows, as level + gain · value. */
export function readResult(tile: Tile, plane: Pointer, level: number, gain: number): Picture {
  const { local } = shownPart(tile);
  const data = tile.planes.read(plane, local).map((value) => level + gain * value);
  return { width: local.width, height: local.height, channels: 1, data };
}
