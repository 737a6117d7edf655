import { type Pool, remote } from '../numeric/pool.ts';

/** Holds a run between its steps when it is paused, and tells it when to stop. */
export class Control {
  /** Set while the run is stopped or aborted. Workers read it in the middle of long tasks. */
  readonly cancel: Int32Array = new Int32Array(new SharedArrayBuffer(4));
  stopped = false;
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

  stop(): void {
    this.stopped = true;
    Atomics.store(this.cancel, 0, 1);
    this.wake();
  }

  /** Runs one stretch of work, which an abort rejects at once, whatever the workers are still doing. */
  govern<Output>(work: () => Promise<Output>): Promise<Output> {
    const { signal } = this;
    [this.stopped, this.paused] = [false, false];
    Atomics.store(this.cancel, 0, 0);
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const abort = (): void => {
        this.stop();
        reject(signal?.reason);
      };
      signal?.addEventListener('abort', abort, { once: true });
      work()
        .then(resolve, reject)
        .finally(() => signal?.removeEventListener('abort', abort));
    });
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
