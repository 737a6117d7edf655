// From registered frames to a result: the stages in order. A stage yields wherever the run may pause or stop.

import { withDeblur } from './estimate/blur/given-blur.ts';
import type { CameraEstimate } from './estimate/estimate-camera.ts';
import { estimateCamera } from './estimate/estimate-camera.ts';
import type { Executor } from './estimate/executor.ts';
import { initialModel } from './estimate/initial-model.ts';
import { estimateMotion } from './estimate/motion/estimate-motion.ts';
import { checkHalves } from './estimate/resolution/check-halves.ts';
import type { ShotCamera } from './estimate/shot-camera.ts';
import { estimateWindow, shotCameraOf, withCamera } from './estimate/shot-camera.ts';
import { estimateSky } from './estimate/sky/estimate-sky.ts';
import { checkJob } from './execute/check-job.ts';
import type { Stages } from './execute/controlled-run.ts';
import { ControlledRun } from './execute/controlled-run.ts';
import { executorOn } from './execute/executor.ts';
import type { Milestone } from './execute/progress.ts';
import { inStage } from './execute/progress.ts';
import type { Run, RunOptions } from './execute/run.ts';
import { RunState } from './execute/run-state.ts';
import { TileGroup } from './execute/tile-group.ts';
import type { Workers, WorkerTasks } from './execute/worker-tasks.ts';
import type { ChainedTiles } from './infer/gibbs-run.ts';
import { GibbsRun } from './infer/gibbs-run.ts';
import { Hyperparameters } from './infer/hyperparameters.ts';
import { planWarmUp } from './infer/round.ts';
import type { TileSet } from './infer/tile-set.ts';
import { ChannelWarmUp } from './infer/warm-up.ts';
import type { WarmingTile } from './infer/warming-tile.ts';
import { resultUnit } from './model/developed.ts';
import type { ImagingModel } from './model/imaging-model.ts';
import type { Pool } from './numeric/pool.ts';
import type { Job } from './register/job.ts';
import { listLightCurves } from './report/light-curves.ts';
import { buildReport, listStars } from './report/report.ts';
import type { Result } from './report/result.ts';

/** The share of the learning that is done when the halves are compared. */
const HALVES_BEGIN = 0.9;

/** 1. What all tiles share: the stars of a sky, or else the motion, the blur and the noise. */
async function* estimate(
  job: Job,
  given: ImagingModel,
  executor: Executor,
  oneBlur: boolean = false,
): AsyncGenerator<number, CameraEstimate> {
  const model = job.alignment.isSky ? yield* estimateSky(job, given, executor.pool) : given;
  if (model.sky) return { model, smoothing: 0 };
  return yield* estimateCamera(job, yield* estimateMotion(job, model, executor), executor, oneBlur);
}

/** 3. Channel by channel, the weights and both γ are learnt and then frozen, and the mean is solved. */
async function* warmUp({ settings }: Job, state: RunState, tiles: TileSet<WarmingTile>): AsyncGenerator<number, void> {
  const { channels, meanError } = planWarmUp(state.model, settings, state.tiles.length);
  const steps = channels.flat().length + channels.length + 1;
  let done = 0;
  for (const [index, rounds] of channels.entries()) {
    const channel = await ChannelWarmUp.begin(tiles, state.model, settings, index);
    state.channels.push(channel);
    for (const round of rounds) {
      await channel.step(round);
      yield ++done / steps;
    }
    state.warmUps.push(await channel.settle(meanError));
    yield ++done / steps;
  }
}

/** 4. Each chain starts from a posterior draw. */
async function startChains(
  { settings }: Job,
  { model, plan, channels }: RunState,
  tiles: ChainedTiles,
): Promise<GibbsRun> {
  const settled = channels.map(({ totals }) => totals);
  const gibbs = new GibbsRun(tiles, plan, new Hyperparameters(model, settings), settled, resultUnit(model));
  await gibbs.start();
  return gibbs;
}

/** All that comes before the first sweep, on the tiles that stay in memory. It is done once. */
export async function* prepare(job: Job, state: RunState, pool: Pool<WorkerTasks>): AsyncGenerator<Milestone, void> {
  const executor = executorOn(pool);
  const { model, smoothing } = yield* inStage('learning', estimate(job, state.model, executor), [0, HALVES_BEGIN]);
  // 2. The odd and the even frames, fused apart, give the resolution, and say how much of the blur it is safe to undo.
  state.halves = yield* inStage('learning', checkHalves(job, model, executor), [HALVES_BEGIN, 1]);
  yield* settle(job, state, pool, { model, smoothing });
}

/** Stages 3 and 4, once the camera is known and the halves are compared. */
async function* settle(
  job: Job,
  state: RunState,
  pool: Pool<WorkerTasks>,
  { model, smoothing }: CameraEstimate,
): AsyncGenerator<Milestone, void> {
  const areas = state.layOut(withDeblur(model, state.halves.deblur), smoothing);
  yield { stage: 'warming up', share: 0 };
  const tiles = await TileGroup.ofResidents(pool, state.model, areas, state.plan.chains);
  state.residentTiles = tiles;
  yield* inStage('warming up', warmUp(job, state, tiles.each));
  state.gibbs = await startChains(job, state, tiles);
}

/** 5. The chains sweep. 6. The other tiles repeat all of that. 7. The report. They are taken again for more samples. */
async function complete(job: Job, state: RunState, stages: Stages): Promise<Result> {
  const { gibbs, model } = state;
  if (gibbs) await stages.sample(gibbs);
  await stages.pictures.publishResidents();
  if (gibbs) await stages.streamTiles(gibbs);
  const report = buildReport(job, state, await stages.conclude());
  const { mean, std } = stages.pictures.outputs;
  const stars = listStars(model);
  const lightCurves = listLightCurves(model, job.stack.metadata.startTime);
  return { mean, std, chains: [...(gibbs?.rows ?? [])], report, ...(stars && { stars, lightCurves }) };
}

/** Starts a reconstruction. It throws an InputError at once if the settings cannot work on this stack. */
export function startReconstruction(job: Job, pool: Workers, options: RunOptions = {}): Run {
  checkJob(job, pool.memory);
  return new ControlledRun(job, new RunState(initialModel(job), job.settings), { prepare, complete }, pool, options);
}

/** Stages 1 and 2 on some frames of a shot, for all of its frames to share. It yields the share that is done. */
export async function* learnShot(job: Job, pool: Workers): AsyncGenerator<Milestone, ShotCamera> {
  checkJob(job, pool.memory);
  // An earlier run that was stopped has left its flag set.
  await Promise.all(pool.map((worker) => worker.watch(new Int32Array(1))));
  const executor = executorOn(pool);
  const found = yield* inStage('learning', estimate(job, initialModel(job), executor, true), [0, HALVES_BEGIN]);
  return shotCameraOf(found, yield* inStage('learning', checkHalves(job, found.model, executor), [HALVES_BEGIN, 1]));
}

/** Starts one frame of a shot, whose camera is known. */
export function startShotFrame(job: Job, camera: ShotCamera, pool: Workers, options: RunOptions = {}): Run {
  checkJob(job, pool.memory);
  const given = withCamera(initialModel(job), camera);
  async function* prepareFrame(_: Job, state: RunState, workers: Pool<WorkerTasks>): AsyncGenerator<Milestone, void> {
    const model = yield* inStage('learning', estimateWindow(job, given, camera, executorOn(workers)));
    state.halves = camera.halves;
    yield* settle(job, state, workers, { model, smoothing: camera.smoothing });
  }
  const state = new RunState(given, job.settings);
  return new ControlledRun(job, state, { prepare: prepareFrame, complete }, pool, options);
}
