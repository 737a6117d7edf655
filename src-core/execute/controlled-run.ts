import type { Mesh } from '../image/mesh.ts';
import type { Picture, Rectangle } from '../image/picture.ts';
import type { ChainRow, GibbsRun } from '../infer/gibbs-run.ts';
import type { TileArea } from '../model/coordinates.ts';
import { resultUnit } from '../model/developed.ts';
import { InputError } from '../numeric/input-error.ts';
import { type Pool, remote } from '../numeric/pool.ts';
import type { Job } from '../register/job.ts';
import { usedFrames } from '../register/job.ts';
import type { FrameResidual } from '../report/inspect.ts';
import { paintPreview } from '../report/preview.ts';
import type { Outcome } from '../report/report.ts';
import { blurSigmaOf } from '../report/report.ts';
import type { Result } from '../report/result.ts';
import { Control } from './control.ts';
import { drawRegion, explainFrame } from './inspection.ts';
import { Pictures } from './pictures.ts';
import { type Milestone, ProgressMeter } from './progress.ts';
import type { Run, RunEvent, RunOptions, Stage } from './run.ts';
import type { RunState } from './run-state.ts';
import { tileOutput } from './tiling.ts';
import type { WorkerTasks } from './worker-tasks.ts';

/** Live estimates come at most this often, in milliseconds. */
const LIVE_INTERVAL = 250;
const PROGRESS_STEPS = 100;
/** What is asked of the resident tiles to make a result, even in the middle of a step. */
const REPORTING_CALLS = ['publishTile', 'chainSums', 'disagreementOf'] as const;

/** The stages that obey the run's controls and limits, and report its progress. */
export interface Stages {
  readonly pictures: Pictures;
  sample(gibbs: GibbsRun): Promise<void>;
  streamTiles(gibbs: GibbsRun): Promise<void>;
  /** Fills what has no picture yet, and says how far the run came. */
  conclude(): Promise<Outcome>;
}

export interface Pipeline {
  prepare(job: Job, state: RunState, pool: Pool<WorkerTasks>): AsyncGenerator<Milestone, void>;
  complete(job: Job, state: RunState, stages: Stages): Promise<Result>;
}

/** Takes a pipeline's steps, between which it can pause, stop, and go on later. */
export class ControlledRun implements Run, Stages {
  readonly mean: Picture;
  readonly std: Picture;
  readonly support: Picture;
  readonly result: Promise<Result>;
  private readonly control: Control;
  private readonly pool: Pool<WorkerTasks>;

  private readonly steps: AsyncGenerator<Milestone, void>;
  private readonly meter = new ProgressMeter();
  readonly pictures: Pictures;
  private stage: Stage = 'learning';
  /** Null until `continue` sets it: the plan's own number holds. */
  private wanted: number | null = null;
  /** The run has gone to its end once, and so a stop of further samples leaves it whole. */
  private wasWhole = false;
  /** The steps that a stop cut short, for `continue` to finish. */
  private preparing: Promise<IteratorResult<Milestone, void>> | null = null;
  private sweeping: Promise<ChainRow[]> | null = null;
  /** The samples behind each streamed tile, which are fewer than the resident tiles' if it has yet to catch up. */
  private readonly streamedTo = new Map<TileArea, number>();
  /** The workers serve one request at a time. */
  private queue: Promise<unknown>;

  constructor(
    private readonly job: Job,
    private readonly state: RunState,
    private readonly pipeline: Pipeline,
    pool: Pool<WorkerTasks>,
    private readonly options: RunOptions,
  ) {
    this.control = new Control(options.signal, () => this.emit({ type: 'paused' }));
    this.pool = this.control.guard(pool);
    this.steps = this.begin(this.control.gate.before(this.pool, REPORTING_CALLS));
    this.pictures = new Pictures(
      this.state,
      this.pool.map((worker) => this.painter(worker)),
      (event) => this.emit(event),
    );
    this.mean = this.pictures.outputs.mean;
    this.std = this.pictures.outputs.std;
    this.support = this.pictures.outputs.support;
    this.control.expect();
    this.result = this.control.govern(async () => {
      // Waiting in either case lets the caller pause the run before its first step.
      await (options.live && this.pictures.previewMissing());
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
    return this.state.model.exposures[usedFrames(this.job).indexOf(frame)]?.warp.mesh ?? null;
  }

  private async *begin(gated: Pool<WorkerTasks>): AsyncGenerator<Milestone, void> {
    await Promise.all(gated.map((worker) => worker.watch(this.control.gate.flag)));
    yield* this.pipeline.prepare(this.job, this.state, gated);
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
    await this.prepare();
    return this.pipeline.complete(this.job, this.state, this);
  }

  async conclude(): Promise<Outcome> {
    if (!this.options.live) await this.pictures.previewMissing();
    const summary = await this.pictures.summarise();
    const [samples, seconds] = [this.samplesEverywhere(), { ...this.meter.seconds }];
    this.wasWhole ||= !this.control.stopped;
    return { ...summary, samples, stopped: !this.wasWhole, seconds };
  }

  private samplesEverywhere(): number {
    return [...this.streamedTo.values()].reduce((a, b) => Math.min(a, b), this.state.gibbs?.kept ?? 0);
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
      const noiseStd = resultUnit(state.model) / Math.sqrt(guide.precisions.noise);
      this.emit({ type: 'model', noiseStd, blurSigma: blurSigmaOf(state.model) });
      await this.publishLive();
    }
  }

  async sample(gibbs: GibbsRun): Promise<void> {
    const { chains, samples } = this.state.plan;
    const wanted = this.wanted ?? samples;
    // The settings' limits end the first stretch only: `continue` asks for a number of samples.
    const { maxSeconds = Number.POSITIVE_INFINITY, targetError = 0 } = this.wanted === null ? this.job.settings : {};
    // Streamed tiles will repeat every sweep, so the resident tiles get only their share of the time.
    const seconds = (maxSeconds * this.state.residentCount) / this.state.tiles.length;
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

  async streamTiles(gibbs: GibbsRun): Promise<void> {
    const { control, state } = this;
    const waiting = state.streamedTiles.filter((area) => this.streamedTo.get(area) !== gibbs.kept);
    const total = waiting.length;
    let done = 0;
    const drain = async (worker: Pool<WorkerTasks>[number]): Promise<void> => {
      for (let area = waiting.shift(); area; area = control.isPaused || control.stopped ? undefined : waiting.shift()) {
        if (!(await this.pictures.stream(worker, area, gibbs, control.cancel))) return;
        this.streamedTo.set(area, gibbs.kept);
        this.report('tiles', ++done, total);
      }
    };
    while (waiting.length > 0 && (await control.proceed())) {
      await this.meter.timed('tiles', () => Promise.all(this.pool.map(drain)));
    }
  }

  private async publishLive(): Promise<void> {
    const due = this.control.isPaused || performance.now() - this.pictures.publishedAt > LIVE_INTERVAL;
    if (this.options.live && due) await this.pictures.publishResidents();
  }

  private report(stage: Stage, done: number, total: number): void {
    const { model, tiles, residentCount, plan, gibbs } = this.state;
    const count = tiles.length || tileOutput(model, 0).length;
    const leading = residentCount || count;
    const planned = Math.min(plan.samples + plan.burnIn * plan.chains, 1000);
    const sweeps = stage === 'sampling' ? total : gibbs?.made || planned;
    const progress = this.meter.progress(stage, done, total, {
      residentTiles: leading,
      streamedTiles: count - leading,
      sweeps,
    });
    this.emit({ type: 'progress', progress });
  }

  private emit(event: RunEvent): void {
    if (!this.options.signal?.aborted) this.options.onEvent?.(event);
  }
}
