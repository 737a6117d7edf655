import type { Result } from '../../../src-core/run/result.ts';
import { describeFault } from '../../protocol/messages.ts';
import type { Recipe } from '../../protocol/state.ts';
import type { Checkpoints } from './checkpoints.ts';
import { type Estimate, finishedEstimate, newEstimate } from './estimate.ts';
import type { Intake } from './intake.ts';
import { type Control, LiveRun } from './live-run.ts';
import type { Publisher } from './publisher.ts';

const MOST_EARLIER = 4;
/** Earlier means may take 256 MB in all. */
const MOST_EARLIER_VALUES = 2 ** 26;

/** The runs on one stack: the present one, and a few before it to compare with. */
export class Runs {
  live: LiveRun | null = null;
  /** The present estimate, when it has no sampler. */
  private stored: Estimate | null = null;
  private earlier: Estimate[] = [];
  /** Stands for the press of Start that is waiting for the frames. */
  private waiting: object | null = null;

  constructor(
    private readonly intake: Intake,
    private readonly publisher: Publisher,
    private readonly checkpoints: Checkpoints,
    private lastId: number,
  ) {}

  get current(): Estimate | null {
    return this.live?.estimate ?? this.stored;
  }

  find(id: number): Estimate | undefined {
    return [this.current, ...this.earlier].find((estimate) => estimate?.summary.id === id) ?? undefined;
  }

  /** Resolves when the run has ended, well or not. */
  async start(): Promise<void> {
    if (this.waiting || (this.live && !this.live.resting)) return;
    const press = {};
    this.waiting = press;
    this.publisher.now({ waitingToStart: true, notice: null });
    const prepared = await this.intake.ready();
    if (this.waiting !== press) return;
    if (prepared) await this.retire();
    const cancelled = this.waiting !== press;
    if (!cancelled) this.waiting = null;
    if (!prepared || cancelled) return this.publish();
    this.intake.renewThreads(false);
    await this.guarded(() => {
      const live = new LiveRun(this.lastId + 1, prepared, this.intake.pool, this.publisher, this.checkpoints);
      this.lastId++;
      this.makeRoom();
      this.live = live;
      this.publish();
      return live.finish();
    });
  }

  async addSamples(): Promise<void> {
    const { live } = this;
    if (live?.resting && !this.waiting) await this.guarded(() => live.addSamples());
  }

  control(action: Control): void {
    if (this.waiting && action === 'stop') {
      this.waiting = null;
      this.publisher.now({ waitingToStart: false });
    } else this.live?.control(action);
  }

  /** Takes up a project's result. */
  async adopt(job: Recipe, result: Result): Promise<void> {
    const { summary } = newEstimate(++this.lastId, job, result);
    const estimate = finishedEstimate({ summary: { ...summary, extended: true } }, result);
    this.restore([estimate]);
    await this.checkpoints.keep('finished', estimate);
  }

  /** Takes up estimates from elsewhere, the oldest first. */
  restore(estimates: readonly Estimate[]): void {
    for (const estimate of estimates) {
      this.makeRoom();
      this.stored = estimate;
    }
    if (estimates.length > 0) this.publish();
    for (const { summary, chains, mean } of estimates) {
      const regions = [{ x: 0, y: 0, width: mean.width, height: mean.height }];
      this.publisher.send({ type: 'sweeps', run: summary.id, from: 0, rows: chains });
      this.publisher.send({ type: 'estimate', run: summary.id, regions });
    }
  }

  private async retire(): Promise<void> {
    const { live } = this;
    if (!live) return;
    this.live = null;
    this.stored = live.estimate;
    await live.release();
  }

  private makeRoom(): void {
    const kept = this.stored?.summary.hasMean ? [{ ...this.stored, std: null, result: null }] : [];
    let values = 0;
    this.earlier = [...kept, ...this.earlier].slice(0, MOST_EARLIER).filter(({ mean }) => {
      values += mean.data.length;
      return values <= MOST_EARLIER_VALUES;
    });
    this.stored = null;
  }

  private async guarded(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      const failed = this.live;
      await this.retire();
      if (failed) {
        failed.estimate.summary = { ...failed.estimate.summary, status: 'interrupted' };
        this.intake.renewThreads(true);
      }
      this.publish();
      this.publisher.now({ notice: { tone: 'error', text: describeFault(error) } });
    }
  }

  private publish(): void {
    const earlier = this.earlier.map(({ summary }) => summary);
    this.publisher.now({ run: this.current?.summary ?? null, earlier, waitingToStart: false, progress: null });
  }
}
