import { type Pool, remote } from '../numeric/pool.ts';
import { Gate } from './gate.ts';

/** After a stop, the step that is under way has this long to finish, in milliseconds. */
const GRACE = 200;
/** A timer's clock is coarser than `performance.now`. */
const TIMER_SLACK = 20;

/** A stretch of work that has been asked for. It can be stopped before it begins. */
interface Stretch {
  stoppedAt: number | null;
}

/** Holds a run between its steps when it is paused, and tells it when to stop. */
export class Control {
  /** Set while the run is stopped or aborted. Workers read it in the middle of long tasks. */
  readonly cancel: Int32Array = new Int32Array(new SharedArrayBuffer(4));
  readonly gate: Gate = new Gate(() => performance.now() - (this.stretches[0]?.stoppedAt ?? Number.NaN) > GRACE);
  /** The first is the one under way. */
  private readonly stretches: Stretch[] = [];
  private paused = false;
  private credit = 0;
  private wake: () => void = () => {};

  constructor(
    private readonly signal: AbortSignal | undefined,
    private readonly onRest: () => void,
  ) {}

  pause(): void {
    this.paused = true;
    this.credit = 0;
  }

  resume(): void {
    this.paused = false;
    this.wake();
  }

  step(): void {
    if (!this.paused) return;
    this.credit++;
    this.wake();
  }

  /** Ends every stretch that has been asked for so far. */
  stop(): void {
    for (const stretch of this.stretches) stretch.stoppedAt ??= performance.now();
    Atomics.store(this.cancel, 0, 1);
    // One call can take longer than the grace, and then no answer comes to shut the gate.
    if (this.stopped && !this.signal?.aborted) setTimeout(() => this.gate.check(), GRACE + TIMER_SLACK);
    this.resume();
  }

  get stopped(): boolean {
    return (this.stretches[0]?.stoppedAt ?? null) !== null;
  }

  /** Notes a stretch to come. From now on the controls act on it, and `govern` must follow. */
  expect(): void {
    if (this.stretches.length === 0) this.paused = false;
    this.stretches.push({ stoppedAt: null });
  }

  /** Runs the next stretch, which an abort rejects at once, whatever the workers are still doing. */
  govern<Output>(work: () => Promise<Output>): Promise<Output> {
    const { signal } = this;
    Atomics.store(this.cancel, 0, Number(this.stopped));
    return new Promise<Output>((resolve, reject) => {
      signal?.throwIfAborted();
      if (!this.stopped) this.gate.open();
      const abort = (): void => {
        this.stop();
        this.gate.shut();
        reject(signal?.reason);
      };
      signal?.addEventListener('abort', abort, { once: true });
      work()
        .then(resolve, reject)
        .finally(() => signal?.removeEventListener('abort', abort));
    }).finally(() => this.stretches.shift());
  }

  /** Waits out a pause. False if the run should end instead of taking its next step. */
  async proceed(): Promise<boolean> {
    const held = (): boolean => this.paused && this.credit === 0 && !this.stopped;
    if (held()) this.onRest();
    while (held()) {
      await new Promise<void>((wake) => {
        this.wake = wake;
      });
    }
    this.signal?.throwIfAborted();
    if (this.paused && this.credit > 0) this.credit--;
    return !this.stopped;
  }

  get isPaused(): boolean {
    return this.paused;
  }

  /** The same workers, closed to this run once it is aborted, since another may have them by then. */
  guard<Tasks>(pool: Pool<Tasks>): Pool<Tasks> {
    return pool.map((worker) =>
      remote<Tasks>(async (name, input) => {
        this.signal?.throwIfAborted();
        return Reflect.apply(worker[name as keyof Tasks], worker, input);
      }),
    );
  }
}
