import { runsThatStay } from '../../protocol/kept-runs.ts';
import { describeFault } from '../../protocol/messages.ts';
import type { Recipe } from '../../protocol/state.ts';
import type { Checkpoints } from './checkpoints.ts';
import type { Estimate } from './estimate.ts';
import type { Intake } from './intake.ts';
import { type Control, LiveRun } from './live-run.ts';
import type { Publisher } from './publisher.ts';

/** Whether two jobs read the same picture from their files, so that one's result may stand beside the other's frame. */
function samePicture({ settings: one }: Recipe, { settings: other }: Recipe): boolean {
  return one.channel === other.channel && one.plane === other.plane && one.bayer === other.bayer;
}

/** The runs on one stack, one of which is on show. Only the newest can have a sampler. */
export class Runs {
  private newest: LiveRun | null = null;
  /** The others, from the newest. */
  private stored: Estimate[] = [];
  private shown: number | null = null;
  /** Stands for the press of Start that is waiting for the frames. */
  private waiting: object | null = null;

  constructor(
    private readonly intake: Intake,
    private readonly publisher: Publisher,
    private readonly checkpoints: Checkpoints,
    private lastId: number,
  ) {}

  /** The run on show, if it has its sampler. */
  get live(): LiveRun | null {
    return this.newest?.estimate.summary.id === this.shown ? this.newest : null;
  }

  get current(): Estimate | null {
    return this.find(this.shown) ?? null;
  }

  get busy(): boolean {
    return this.waiting !== null || this.newest?.resting === false;
  }

  get all(): Estimate[] {
    return [...(this.newest ? [this.newest.estimate] : []), ...this.stored];
  }

  find(id: number | null): Estimate | undefined {
    return this.all.find(({ summary }) => summary.id === id);
  }

  show(id: number): void {
    if (this.busy || !this.find(id)) return;
    this.shown = id;
    this.publish();
  }

  /** Puts away a result that is of another channel than the job's. */
  follow(job: Recipe): void {
    if (this.busy || (this.current && samePicture(this.current.summary.job, job))) return;
    this.shown = this.all.find(({ summary }) => samePicture(summary.job, job))?.summary.id ?? null;
    this.publish();
  }

  /** Resolves when the run has ended, well or not. None starts if the job of that turn has been taken back. */
  async start(turn: number): Promise<void> {
    if (this.busy || turn !== this.intake.turn) return;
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
      this.newest = live;
      this.shown = this.lastId;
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

  /** Takes up estimates from elsewhere. */
  restore(estimates: readonly Estimate[], shown: number | null): void {
    this.stored = estimates.toSorted((one, other) => other.summary.id - one.summary.id);
    this.shown = (this.find(shown) ?? this.stored[0])?.summary.id ?? null;
    this.publish();
    for (const { summary, chains, mean } of estimates) {
      const regions = [{ x: 0, y: 0, width: mean.width, height: mean.height }];
      this.publisher.send({ type: 'sweeps', run: summary.id, from: 0, rows: chains });
      this.publisher.send({ type: 'estimate', run: summary.id, regions });
    }
  }

  private async retire(): Promise<void> {
    const { newest } = this;
    if (!newest) return;
    this.newest = null;
    this.stored.unshift(newest.estimate);
    await newest.release();
  }

  private makeRoom(): void {
    const summaries = this.stored.map(({ summary }) => summary);
    const staying = runsThatStay(summaries, this.stored[0]?.mean.channels ?? 1);
    for (const summary of summaries) if (!staying.includes(summary)) this.checkpoints.forget(summary.id);
    this.stored = this.stored.filter(({ summary }) => staying.includes(summary));
  }

  private async guarded(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      const failed = this.newest;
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
    const earlier = this.all.map(({ summary }) => summary).filter(({ id }) => id !== this.shown);
    this.publisher.now({ run: this.current?.summary ?? null, earlier, waitingToStart: false, progress: null });
  }
}
