import { type Pool, remote } from '../numeric/pool.ts';
import { isInterruption } from './interruption.ts';

/** A worker is given its next call before it has answered the last, so that it never waits for the main thread. */
const CALLS_AT_ONCE = 2;

/**
 * Cuts a long step short without spoiling it. Once the gate shuts, calls and answers wait, so the step stands still
 * wherever it is, and goes on from there when the gate opens.
 */
export class Gate {
  /** Set while the gate is shut, for the workers to read. A call that they give up is made again when it opens. */
  readonly flag: Int32Array = new Int32Array(new SharedArrayBuffer(4));
  private shutAt: number | null = null;
  private secondsShut = 0;
  private held: (() => void)[] = [];
  private onShut: () => void = () => {};

  /** `mustShut` is asked whenever a worker answers, and by `check`. */
  constructor(private readonly mustShut: () => boolean) {}

  /** The same workers, behind the gate. Calls in `free` pass it, and so must not be made in the course of a step. */
  before<Tasks>(pool: Pool<Tasks>, free: readonly (keyof Tasks)[]): Pool<Tasks> {
    return pool.map((worker) => {
      const waiting: (() => void)[] = [];
      let busy = 0;
      const dispatch = (): void => {
        while (busy < CALLS_AT_ONCE && waiting.length > 0 && this.shutAt === null) waiting.shift()?.();
      };
      return remote<Tasks>((name, input) => {
        const call = (): Promise<unknown> => Reflect.apply(worker[name as keyof Tasks], worker, input);
        if (free.includes(name as keyof Tasks)) return call();
        return new Promise((resolve) => {
          const send = (): void => {
            busy++;
            const answer = call();
            const arrive = (isDone: boolean): void =>
              this.pass(() => {
                busy--;
                if (!isDone) waiting.unshift(send);
                dispatch();
                if (isDone) resolve(answer);
              });
            answer.then(
              () => arrive(true),
              (error: unknown) => arrive(!isInterruption(error)),
            );
          };
          waiting.push(send);
          this.pass(dispatch);
        });
      });
    });
  }

  /** The step's outcome, or null if the gate shuts first. */
  unlessShut<Output>(step: Promise<Output>): Promise<Output | null> {
    return new Promise((resolve, reject) => {
      this.onShut = () => resolve(null);
      step.then(resolve, reject);
      if (this.shutAt !== null) resolve(null);
    });
  }

  open(): void {
    this.secondsShut += this.shutAt === null ? 0 : (performance.now() - this.shutAt) / 1000;
    this.shutAt = null;
    Atomics.store(this.flag, 0, 0);
    for (const action of this.held.splice(0)) action();
  }

  /** A clock, in seconds, that leaves out the times when the gate was shut. */
  readonly now = (): number => (this.shutAt ?? performance.now()) / 1000 - this.secondsShut;

  get isShut(): boolean {
    return this.shutAt !== null;
  }

  check(): void {
    if (!this.isShut && this.mustShut()) this.shut();
  }

  shut(): void {
    this.shutAt ??= performance.now();
    Atomics.store(this.flag, 0, 1);
    this.onShut();
  }

  private pass(action: () => void): void {
    this.check();
    if (this.shutAt === null) action();
    else this.held.push(action);
  }
}
