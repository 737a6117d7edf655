import { createPicture, intersect, type Picture, type Rectangle } from '../image/picture.ts';
import { InputError } from '../input-error.ts';
import { mapOnPool, type Pool } from '../pool.ts';
import { isExact } from '../sampling/samplers.ts';
import { Control } from './control.ts';
import type { GibbsRun } from './gibbs-run.ts';
import { drawRegion, explainFrame } from './inspection.ts';
import { checkJob, type Job } from './job.ts';
import { type Milestone, Preparation } from './preparation.ts';
import { ProgressMeter } from './progress.ts';
import { blurSigmaOf, buildReport } from './report.ts';
import type { Result } from './result.ts';
import type { FrameResidual, Run, RunEvent, RunOptions, Stage } from './run.ts';
import { outputArea } from './scene.ts';
import { mergeDisagreements } from './tile/disagreement.ts';
import type { Followed } from './tile/follow.ts';
import type { Outputs, Published } from './tile/publish.ts';
import { divide, type TileArea, tileOutput } from './tiling.ts';
import type { WorkerTasks } from './worker-tasks.ts';

export { checkJob, type Job };

/** Live estimates come at most this often, in milliseconds. */
const LIVE_INTERVAL = 250;
const PROGRESS_STEPS = 100;
const STRIP_HEIGHT = 256;

/** The stages in order: prepare the model, sample on the leading tiles, take the others through, report. */
class Reconstruction implements Run {
  readonly mean: Picture;
  readonly std: Picture;
  readonly result: Promise<Result>;
  private readonly control: Control;
  private readonly pool: Pool<WorkerTasks>;
  private readonly state: Preparation;
  private readonly steps: AsyncGenerator<Milestone, void>;
  private readonly meter = new ProgressMeter();
  private readonly followed = new Map<TileArea, Followed>();
  private stage: Stage = 'learning';
  /** Null until `continue` sets it: the plan's own number holds. */
  private wanted: number | null = null;
  private lastPublished = 0;
  /** The workers serve one request at a time. */
  private queue: Promise<unknown>;

  constructor(
    private readonly job: Job,
    pool: Pool<WorkerTasks>,
    private readonly options: RunOptions,
  ) {
    this.control = new Control(options.signal, () => this.emit({ type: 'paused' }));
    this.pool = this.control.guard(pool);
    this.state = new Preparation(job, this.pool);
    this.steps = this.state.steps();
    const { width, height } = outputArea(this.state.scene);
    const channels = this.state.scene.colours.toOutput.length === 1 ? 1 : 3;
    this.mean = createPicture(width, height, channels);
    this.std = createPicture(width, height, channels);
    this.result = this.control.govern(async () => {
      await (options.live ? this.preview([outputArea(this.state.scene)]) : null);
      return this.advance();
    });
    this.queue = this.result.catch(() => {});
  }

  pause(): void {
    this.control.pause();
  }

  resume(): void {
    this.control.resume();
  }

  step(): void {
    this.control.step();
  }

  stop(): void {
    this.control.stop();
  }

  continue(samples: number): Promise<Result> {
    return this.enqueue(() => {
      if (!Number.isInteger(samples) || samples < 1) {
        throw new InputError(`The samples to add must be a whole number from 1, not ${samples}.`);
      }
      this.wanted = (this.state.gibbs?.kept ?? 0) + samples;
      this.meter.restart();
      return this.control.govern(() => this.advance());
    });
  }

  draw(region: Rectangle, count: number): Promise<Picture[]> {
    return this.enqueue(() => drawRegion(this.state, this.pool, region, count));
  }

  residual(frame: number): Promise<FrameResidual> {
    return this.enqueue(() => explainFrame(this.job, this.state, this.pool, this.mean, frame));
  }

  private enqueue<Output>(work: () => Promise<Output>): Promise<Output> {
    const output = this.queue.then(work);
    this.queue = output.catch(() => {});
    return output;
  }

  private async advance(): Promise<Result> {
    const { state, control } = this;
    await this.prepare();
    if (state.gibbs) await this.sample(state.gibbs);
    const led = await this.publishLeaders();
    if (state.gibbs) await this.takeFollowers(state.gibbs);

    const missing =
      led.length === 0
        ? [outputArea(state.scene)]
        : this.state.followers.filter((area) => !this.followed.has(area)).map(({ core }) => core);
    if (!this.options.live) await this.preview(missing);
    const done = [...led, ...this.followed.values()].filter(({ region }) => region.width * region.height > 0);
    const disagreements = [
      ...((await state.leaders?.disagreements()) ?? []),
      ...this.state.followers.map((area) => this.followed.get(area)?.disagreement),
    ];
    const report = buildReport(this.job, state, {
      disagreement: mergeDisagreements(disagreements.filter((found) => !!found)),
      stdRelativeError: Math.sqrt(done.reduce((sum, { squaredError }) => sum + squaredError, 0) / done.length),
      stopped: control.stopped,
      complete: missing.length === 0,
      seconds: { ...this.meter.seconds },
    });
    return { mean: this.mean, std: this.std, chains: [...(state.gibbs?.rows ?? [])], report };
  }

  private async prepare(): Promise<void> {
    const { state } = this;
    while (!state.gibbs && (await this.control.proceed())) {
      const { value } = await this.meter.timed(this.stage, () => this.steps.next());
      if (!value) break;
      this.stage = value.stage;
      this.report(value.stage, Math.round(value.share * PROGRESS_STEPS), PROGRESS_STEPS);
      const [guide] = state.channels;
      if (!guide) continue;
      const noiseStd = state.scene.units.unit / Math.sqrt(guide.precisions.noise);
      this.emit({ type: 'model', noiseStd, blurSigma: blurSigmaOf(this.job, state.scene) });
      await this.publishLive();
    }
  }

  private async sample(gibbs: GibbsRun): Promise<void> {
    const { chains, samples } = this.state.plan;
    const wanted = this.wanted ?? samples;
    // The settings' limits end the first stretch only: `continue` asks for a number of samples.
    const { maxSeconds = Number.POSITIVE_INFINITY, targetError = 0 } = this.wanted === null ? this.job.settings : {};
    // Followers will repeat every sweep, so the leaders get only their share of the time.
    const seconds = maxSeconds * (1 - this.state.followers.length / this.state.tiles.length);
    const goesOn = (): boolean =>
      gibbs.kept < wanted && (gibbs.kept === 0 || (gibbs.seconds < seconds && gibbs.plainError > targetError));
    while (goesOn() && (await this.control.proceed())) {
      const rows = await this.meter.timed('sampling', () => gibbs.sweep(wanted));
      // A time limit must leave time for samples, however long a burn-in was asked for.
      if (gibbs.kept === 0 && gibbs.seconds > seconds / 2) gibbs.endBurnIn();
      const { burnIn } = gibbs;
      this.emit({ type: 'sweep', rows, burnIn });
      const byError = gibbs.kept * (gibbs.plainError / targetError) ** 2 || Number.POSITIVE_INFINITY;
      const expected = Math.min(
        burnIn * chains + Math.min(wanted, byError),
        (gibbs.made * seconds) / gibbs.seconds,
        1e6,
      );
      this.report('sampling', gibbs.made, Math.max(gibbs.made, Math.ceil(expected)));
      await this.publishLive();
    }
  }

  private async takeFollowers(gibbs: GibbsRun): Promise<void> {
    const { control, state } = this;
    const waiting = [...state.followers];
    const total = waiting.length;
    const script = { warmUps: state.warmUps, plan: { ...state.plan, burnIn: gibbs.burnIn }, gammas: gibbs.gammas };
    let done = 0;
    const drain = async (worker: Pool<WorkerTasks>[number]): Promise<void> => {
      for (let area = waiting.shift(); area; area = control.isPaused || control.stopped ? undefined : waiting.shift()) {
        const followed = await worker.followTile(area, script, this.outputs, control.cancel);
        if (!followed) return;
        this.followed.set(area, followed);
        this.emit({ type: 'estimate', region: followed.region, hasStd: true });
        this.report('tiles', ++done, total);
      }
    };
    while (waiting.length > 0 && (await control.proceed())) {
      await this.meter.timed('tiles', () => Promise.all(this.pool.map(drain)));
    }
  }

  private get outputs(): Outputs {
    return { mean: this.mean, std: this.std };
  }

  private async preview(areas: readonly Rectangle[]): Promise<void> {
    const { scene } = this.state;
    const regions = areas.map((area) => intersect(area, outputArea(scene)));
    const strips = regions.flatMap((region) => divide(region, 1, Math.ceil(region.height / STRIP_HEIGHT)));
    await mapOnPool(this.pool, strips, (worker, strip) => worker.paintPreview(scene, this.outputs, strip));
    for (const region of regions) this.emit({ type: 'estimate', region, hasStd: false });
  }

  private async publishLive(): Promise<void> {
    const due = this.control.isPaused || performance.now() - this.lastPublished > LIVE_INTERVAL;
    if (this.options.live && due) await this.publishLeaders();
  }

  private async publishLeaders(): Promise<Published[]> {
    const { leaders, gibbs, plan, channels, scene } = this.state;
    if (!leaders || channels.length === 0) return [];
    const published = await leaders.publish(this.outputs, gibbs ? plan.chains : 0, isExact(plan));
    this.lastPublished = performance.now();
    const regions = this.state.followers.length === 0 ? [outputArea(scene)] : published.map(({ region }) => region);
    for (const region of regions) this.emit({ type: 'estimate', region, hasStd: true });
    return published;
  }

  private report(stage: Stage, done: number, total: number): void {
    const { scene, tiles, followers, plan, gibbs } = this.state;
    const count = tiles.length || tileOutput(scene, 0).length;
    const leading = count - followers.length;
    const planned = Math.min(plan.samples + plan.burnIn * plan.chains, 1000);
    const sweeps = stage === 'sampling' ? total : gibbs?.made || planned;
    const progress = this.meter.progress(stage, done, total, { leaders: leading, followers: count - leading, sweeps });
    this.emit({ type: 'progress', progress });
  }

  private emit(event: RunEvent): void {
    if (!this.options.signal?.aborted) this.options.onEvent?.(event);
  }
}

/** Starts a reconstruction. It throws an InputError at once if the settings cannot work on this stack. */
export function startReconstruction(job: Job, pool: Pool<WorkerTasks>, options: RunOptions = {}): Run {
  checkJob(job);
  return new Reconstruction(job, pool, options);
}
