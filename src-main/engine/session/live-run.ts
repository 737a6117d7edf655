import type { Progress, Run, RunEvent } from '../../../src-core/execute/run.ts';
import { compose, type Homography, translation } from '../../../src-core/image/homography.ts';
import type { Mesh } from '../../../src-core/image/mesh.ts';
import type { Picture, Rectangle } from '../../../src-core/image/picture.ts';
import type { Frame } from '../../../src-core/image/stack.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import { startReconstruction } from '../../../src-core/pipeline.ts';
import type { FrameResidual } from '../../../src-core/report/inspect.ts';
import type { Result } from '../../../src-core/report/result.ts';
import type { RunStatus, RunSummary } from '../../protocol/state.ts';
import { blankUnreached } from '../preview/reach.ts';
import { completeReport } from '../reconstruct-stack.ts';
import { withRecord } from '../record-run.ts';
import type { ThreadPool } from '../thread-pool.ts';
import type { Checkpoints } from './checkpoints.ts';
import { deviationRange, type Estimate, finishedEstimate, newEstimate, withOnePicture } from './estimate.ts';
import type { Prepared } from './intake.ts';
import { type Publisher, Throttle } from './publisher.ts';
import { TimeLeft } from './time-left.ts';

export type Control = 'pause' | 'resume' | 'step' | 'stop';

/** Previews come less often as more pixels change, so that drawing them takes little from the sampler. */
const PREVIEW_MS = { least: 150, most: 800, pixelsEach: 2000 };
/** The colour map's end follows the deviation only in steps, since each step redraws all of it. */
const RANGE_STEP = 0.1;

const TRANSITIONS: Readonly<Record<Control, { from: readonly RunStatus[]; to: RunStatus }>> = {
  pause: { from: ['running', 'stepping'], to: 'pausing' },
  resume: { from: ['pausing', 'paused', 'stepping'], to: 'running' },
  step: { from: ['paused'], to: 'stepping' },
  stop: { from: ['running', 'pausing', 'paused', 'stepping'], to: 'stopping' },
};

/** A run whose sampler is in memory, and what the window hears of it. */
export class LiveRun {
  estimate: Estimate;
  private readonly run: Run;
  private readonly controller = new AbortController();
  private readonly previews = new Throttle(() => this.preview());
  private clock = new TimeLeft();
  private changed: Rectangle[] = [];
  private hasStd = false;
  /** A sweep or a tile has been done since the last control. */
  private hasMoved = false;
  /** The run has once gone to the end that its settings ask for. */
  private wasWhole = false;
  private sentRows = 0;
  private inspections: Promise<unknown> = Promise.resolve();
  private reachedSupport?: Picture;
  private lastResidual?: { frame: number; residual: Promise<FrameResidual> };

  constructor(
    id: number,
    readonly prepared: Prepared,
    pool: ThreadPool,
    private readonly publisher: Publisher,
    private readonly checkpoints: Checkpoints,
  ) {
    const { stack, alignment, job, files } = prepared;
    // Events wait a turn, so that none comes before the estimate exists.
    const onEvent = (event: RunEvent): void => queueMicrotask(() => this.receive(event));
    const options = { signal: this.controller.signal, onEvent, live: true };
    this.run = startReconstruction({ stack, alignment, settings: job.settings }, pool.workers, options);
    this.estimate = {
      ...newEstimate(id, job, this.run, stack.origin),
      stack: withOnePicture(stack, alignment.reference),
      files,
    };
  }

  get resting(): boolean {
    return this.estimate.summary.status === 'finished';
  }

  finish(): Promise<void> {
    return this.follow(this.run.result);
  }

  /** Doubles the samples. */
  async addSamples(): Promise<void> {
    await this.inspections;
    if (!this.resting || !this.estimate.summary.hasSampler) return;
    this.clock = new TimeLeft();
    this.change({ status: 'running', stoppedEarly: false, extended: true });
    await this.follow(this.run.continue(Math.max(4, this.estimate.summary.report?.sampler.samples ?? 0)));
  }

  control(action: Control): void {
    const { from, to } = TRANSITIONS[action];
    if (!from.includes(this.estimate.summary.status)) return;
    this.clock.resume();
    this.hasMoved = false;
    this.change({ status: to, stoppedEarly: action === 'stop' && !this.wasWhole });
    this.run[action]();
  }

  async draw(region: Rectangle, count: number): Promise<Picture[]> {
    const draws = await this.inspect(() => this.run.draw(region, count));
    return draws.map((draw) => this.withinReach(draw, translation(region.x, region.y)));
  }

  get support(): Picture {
    this.checkModel();
    const { x, y } = this.estimate.summary.area;
    const [left, top] = this.prepared.stack.origin ?? [0, 0];
    this.reachedSupport ??= this.withinReach(this.run.support, compose(this.toResult, translation(x - left, y - top)));
    return this.reachedSupport;
  }

  /** By the frame's number. Null if the run did not read it. */
  bending(number: number): { frame: Frame; mesh: Mesh | null } | null {
    this.checkModel();
    const index = this.indexOf(number);
    return index < 0 ? null : { frame: this.prepared.stack.frames[index], mesh: this.run.mesh(index) };
  }

  /** By the frame's number. Null if the run did not use it. */
  async residual(number: number): Promise<FrameResidual | null> {
    const frame = this.indexOf(number);
    if (!this.prepared.alignment.frames[frame]?.used) return null;
    if (this.lastResidual?.frame !== frame) {
      this.lastResidual = { frame, residual: this.inspect(() => this.explain(frame)) };
    }
    return this.lastResidual.residual;
  }

  /** Frees the threads for another run. */
  async release(): Promise<void> {
    this.estimate.summary = { ...this.estimate.summary, hasSampler: false };
    await this.inspections;
    this.controller.abort();
  }

  /** From the reference's pixels, as they were read, to the result's. */
  private get toResult(): Homography {
    const { area, job } = this.estimate.summary;
    const { scale } = job.settings;
    const [left, top] = this.prepared.stack.origin ?? [0, 0];
    const [x, y] = [left - area.x, top - area.y].map((start) => (start + 0.5) * scale - 0.5);
    return [scale, 0, x, 0, scale, y, 0, 0, 1];
  }

  private withinReach(picture: Picture, toResult: Homography, blank?: number): Picture {
    if (this.estimate.summary.unreached === 0) return picture;
    const copy = { ...picture, data: picture.data.slice() };
    blankUnreached(copy, this.estimate, toResult, blank);
    return copy;
  }

  private async explain(frame: number): Promise<FrameResidual> {
    const { residual, weight } = await this.run.residual(frame);
    const toResult = compose(this.toResult, this.prepared.alignment.frames[frame].toReference);
    return { residual: this.withinReach(residual, toResult), weight: this.withinReach(weight, toResult, 1) };
  }

  private checkModel(): void {
    if (!this.resting) throw new InputError('Wait for the run to finish.');
    if (!this.estimate.summary.report?.sampler.samples)
      throw new InputError('The run was stopped before its first sample. More samples will finish it.');
  }

  private indexOf(number: number): number {
    return this.prepared.stack.frames.findIndex((frame) => frame.number === number);
  }

  /** Draws and residuals use the sampler's threads, so they take turns, with each other and with sampling. */
  private inspect<Output>(work: () => Promise<Output>): Promise<Output> {
    this.checkModel();
    const output = this.inspections.then(work);
    this.inspections = output.catch(() => undefined);
    return output;
  }

  private async follow(pending: Promise<Result>): Promise<void> {
    const { job, folders, hashes, seconds } = this.prepared;
    const result = await withRecord(completeReport(await pending, seconds), { ...job, ...folders, hashes });
    this.previews.flush();
    const { summary } = this.estimate;
    const ended = { ...summary, hasSampler: true, revision: summary.revision + 1 };
    const finished = finishedEstimate({ ...this.estimate, summary: ended }, result);
    await this.checkpoints.keepFinished(finished);
    this.estimate = finished;
    this.wasWhole ||= !summary.stoppedEarly;
    this.lastResidual = this.reachedSupport = undefined;
    this.sentRows = result.chains.length;
    const { id } = finished.summary;
    const { width, height } = result.mean;
    this.publisher.send({ type: 'sweeps', run: id, from: 0, rows: result.chains });
    this.publisher.send({ type: 'estimate', run: id, regions: [{ x: 0, y: 0, width, height }] });
    this.publisher.now({ run: finished.summary, progress: null });
  }

  private change(changes: Partial<RunSummary>): void {
    this.estimate.summary = { ...this.estimate.summary, ...changes };
    this.publisher.now({ run: this.estimate.summary });
  }

  private receive(event: RunEvent): void {
    const { summary, chains } = this.estimate;
    if (this.resting || this.controller.signal.aborted) return;
    switch (event.type) {
      case 'progress':
        this.hasMoved ||= event.progress.stage === 'tiles';
        this.showProgress(event.progress);
        break;
      case 'model':
        this.change({ noiseStd: event.noiseStd, blurSigma: event.blurSigma });
        break;
      case 'estimate':
        this.changed.push(event.region);
        this.hasStd ||= event.hasStd;
        this.previews.request();
        break;
      case 'sweep':
        this.hasMoved = true;
        chains.push(...event.rows);
        if (event.burnIn !== summary.burnIn) this.change({ burnIn: event.burnIn });
        this.previews.request();
        break;
      case 'paused':
        this.rest();
    }
  }

  /** The steps that come before the first sweep show nothing, so one sweep takes them all. */
  private rest(): void {
    const { status } = this.estimate.summary;
    this.previews.flush();
    if (status === 'stepping' && !this.hasMoved) this.run.step();
    else if (status === 'stepping' || status === 'pausing') {
      this.clock.pause();
      this.change({ status: 'paused' });
    }
  }

  private showProgress(progress: Progress): void {
    this.publisher.soon({ progress: { ...progress, secondsLeft: this.clock.secondsLeft(progress.fraction ?? 0) } });
  }

  /** Sends what has changed, and gives the time to wait before doing so again. */
  private preview(): number {
    const { summary, chains, std } = this.estimate;
    if (chains.length > this.sentRows) {
      this.publisher.send({ type: 'sweeps', run: summary.id, from: this.sentRows, rows: chains.slice(this.sentRows) });
      this.sentRows = chains.length;
    }
    const regions = [...new Map(this.changed.splice(0).map((region) => [JSON.stringify(region), region])).values()];
    if (regions.length === 0) return PREVIEW_MS.least;

    const range = this.hasStd ? deviationRange(std) : null;
    const moved = range && !(Math.abs(range[1] / (summary.stdRange?.[1] ?? 0) - 1) < RANGE_STEP);
    if (moved || !summary.hasMean) this.change({ hasMean: true, stdRange: range });
    this.publisher.send({ type: 'estimate', run: summary.id, regions });
    this.checkpoints.keepLive(this.estimate, range !== null && summary.stdRange === null);
    const pixels = regions.reduce((sum, { width, height }) => sum + width * height, 0);
    return Math.min(PREVIEW_MS.most, PREVIEW_MS.least + pixels / PREVIEW_MS.pixelsEach);
  }
}
