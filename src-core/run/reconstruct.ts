import type { Mesh } from '../image/mesh.ts';
import type { Picture, Rectangle } from '../image/picture.ts';
import { InputError } from '../numeric/input-error.ts';
import { type Pool, remote } from '../numeric/pool.ts';
import type { Job } from '../registration/job.ts';
import { usedFrames } from '../registration/job.ts';
import { resultUnit } from '../tiles/developed.ts';
import type { FrameResidual } from '../tiles/inspect.ts';
import { paintPreview } from '../tiles/preview.ts';
import { type TileArea, tileOutput } from '../tiles/tiling.ts';
import { checkJob } from './check-job.ts';
import { Control } from './control.ts';
import { Estimates } from './estimates.ts';
import type { GibbsRun } from './gibbs-run.ts';
import { drawRegion, explainFrame } from './inspection.ts';
import { Preparation } from './preparation.ts';
import { type Milestone, ProgressMeter } from './progress.ts';
import { blurSigmaOf, buildReport, listStars } from './report.ts';
import type { ChainRow, Report, Result } from './result.ts';
import type { Run, RunEvent, RunOptions, Stage } from './run.ts';
import type { Workers, WorkerTasks } from './worker-tasks.ts';

/** Live estimates come at most this often, in milliseconds. */
const LIVE_INTERVAL = 250;
const PROGRESS_STEPS = 100;
/** What is asked of the leaders to make a result, even in the middle of a step. */
const REPORTING_CALLS = ['publishTile', 'chainSums', 'disagreementOf'] as const;

/** The report of a run that was stopped when only some of its tiles had their new samples. */
function withFewerSamples(report: Report, samples: number): Report {
  const warning = `The run was stopped early, when the whole picture had ${samples} of the samples. Only a part has ${report.sampler.samples}.`;
  return {
    ...report,
    sampler: { ...report.sampler, samples },
    settings: { ...report.settings, samples },
    warnings: [...report.warnings, warning],
  };
}

/** The stages in order: prepare the model, sample on the leading tiles, take the others through, report. */
class Reconstruction implements Run {
  readonly mean: Picture;
  readonly std: Picture;
  readonly support: Picture;
  readonly result: Promise<Result>;
  private readonly control: Control;
  private readonly pool: Pool<WorkerTasks>;
  private readonly state: Preparation;
  private readonly steps: AsyncGenerator<Milestone, void>;
  private readonly meter = new ProgressMeter();
  private readonly estimates: Estimates;
  private stage: Stage = 'learning';
  /** Null until `continue` sets it: the plan's own number holds. */
  private wanted: number | null = null;
  /** The steps that a stop cut short, for `continue` to finish. */
  private preparing: Promise<IteratorResult<Milestone, void>> | null = null;
  private sweeping: Promise<ChainRow[]> | null = null;
  /** The samples behind each follower, which are fewer than the leaders' if it has yet to catch up. */
  private readonly followedTo = new Map<TileArea, number>();
  /** The workers serve one request at a time. */
  private queue: Promise<unknown>;

  constructor(
    private readonly job: Job,
    pool: Pool<WorkerTasks>,
    private readonly options: RunOptions,
  ) {
    this.control = new Control(options.signal, () => this.emit({ type: 'paused' }));
    this.pool = this.control.guard(pool);
    this.state = new Preparation(job, this.control.gate.before(this.pool, REPORTING_CALLS));
    this.steps = this.state.steps();
    this.estimates = new Estimates(
      this.state,
      this.pool.map((worker) => this.painter(worker)),
      (event) => this.emit(event),
    );
    this.mean = this.estimates.outputs.mean;
    this.std = this.estimates.outputs.std;
    this.support = this.estimates.outputs.support;
    this.control.expect();
    this.result = this.control.govern(async () => {
      // Waiting in either case lets the caller pause the run before its first step.
      await (options.live && this.estimates.previewMissing());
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

  async continue(samples: number): Promise<Result> {
    if (!Number.isInteger(samples) || samples < 1) {
      throw new InputError(`The samples to add must be a whole number from 1, not ${samples}.`);
    }
    this.control.expect();
    return this.enqueue(() => {
      this.wanted = this.samplesEverywhere() + samples;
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

  mesh(frame: number): Mesh | null {
    return this.state.scene.exposures[usedFrames(this.job).indexOf(frame)]?.warp.mesh ?? null;
  }

  /** A stop can leave a worker in one of the long calls of learning, and then the stand-in picture is painted here. */
  private painter(worker: Pool<WorkerTasks>[number]): Pool<WorkerTasks>[number] {
    return remote<WorkerTasks>(async (name, input) => {
      const isHeldUp = name === 'paintPreview' && this.stage === 'learning' && this.control.gate.isShut;
      return Reflect.apply(isHeldUp ? paintPreview : worker[name as keyof WorkerTasks], worker, input);
    });
  }

  private enqueue<Output>(work: () => Promise<Output>): Promise<Output> {
    const output = this.queue.then(work);
    this.queue = output.catch(() => {});
    return output;
  }

  private async advance(): Promise<Result> {
    const { state, estimates } = this;
    await this.prepare();
    if (state.gibbs) await this.sample(state.gibbs);
    await estimates.publishLeaders();
    if (state.gibbs) await this.takeFollowers(state.gibbs);
    if (!this.options.live) await estimates.previewMissing();
    const summary = await estimates.summarise();
    const samples = this.samplesEverywhere();
    const lags = summary.complete && samples < (state.gibbs?.kept ?? 0);
    const outcome = { ...summary, stopped: this.control.stopped && !lags, seconds: { ...this.meter.seconds } };
    const leaders = buildReport(this.job, state, outcome);
    const report = lags ? withFewerSamples(leaders, samples) : leaders;
    const stars = listStars(state.scene);
    return { mean: this.mean, std: this.std, chains: [...(state.gibbs?.rows ?? [])], report, ...(stars && { stars }) };
  }

  private samplesEverywhere(): number {
    return [...this.followedTo.values()].reduce((a, b) => Math.min(a, b), this.state.gibbs?.kept ?? 0);
  }

  private async prepare(): Promise<void> {
    const { state, control } = this;
    while (!state.gibbs && (await control.proceed())) {
      const step = await this.meter.timed(this.stage, () => {
        this.preparing ??= this.steps.next();
        return control.gate.unlessShut(this.preparing);
      });
      if (!step) break;
      this.preparing = null;
      const { value } = step;
      if (!value) break;
      this.stage = value.stage;
      this.report(value.stage, Math.round(value.share * PROGRESS_STEPS), PROGRESS_STEPS);
      const [guide] = state.channels;
      if (!guide) continue;
      const noiseStd = resultUnit(state.scene) / Math.sqrt(guide.precisions.noise);
      this.emit({ type: 'model', noiseStd, blurSigma: blurSigmaOf(state.scene) });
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
    const { gate } = this.control;
    while ((this.sweeping || goesOn()) && (await this.control.proceed())) {
      const rows = await this.meter.timed('sampling', () => {
        this.sweeping ??= gibbs.sweep(wanted, gate.now);
        return gate.unlessShut(this.sweeping);
      });
      if (!rows) break;
      this.sweeping = null;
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
    const waiting = state.followers.filter((area) => this.followedTo.get(area) !== gibbs.kept);
    const total = waiting.length;
    let done = 0;
    const drain = async (worker: Pool<WorkerTasks>[number]): Promise<void> => {
      for (let area = waiting.shift(); area; area = control.isPaused || control.stopped ? undefined : waiting.shift()) {
        if (!(await this.estimates.follow(worker, area, gibbs, control.cancel))) return;
        this.followedTo.set(area, gibbs.kept);
        this.report('tiles', ++done, total);
      }
    };
    while (waiting.length > 0 && (await control.proceed())) {
      await this.meter.timed('tiles', () => Promise.all(this.pool.map(drain)));
    }
  }

  private async publishLive(): Promise<void> {
    const due = this.control.isPaused || performance.now() - this.estimates.publishedAt > LIVE_INTERVAL;
    if (this.options.live && due) await this.estimates.publishLeaders();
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
export function startReconstruction(job: Job, pool: Workers, options: RunOptions = {}): Run {
  checkJob(job, pool.memory);
  return new Reconstruction(job, pool, options);
}
