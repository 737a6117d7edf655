import { compose, type Homography, IDENTITY, invert } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import type { Frame } from '../image/stack.ts';
import { stubOf } from '../image/stored-frames.ts';
import { mapOnPool, type Pool } from '../numeric/pool.ts';
import type { FrameFit } from './register-frame.ts';
import type { RegistrationTasks, Target } from './tasks.ts';

/** The frames fitted so far to one reference, by index. The reference is among them. */
export interface Attempt {
  readonly id: number;
  readonly reference: number;
  /** Each frame's motion to a common view, where that is not to be fitted. */
  readonly known?: readonly Homography[];
  readonly fits: Map<number, FrameFit>;
}

export interface Outcome {
  readonly attempt: Attempt;
  /** The frames to use besides the reference. */
  readonly others: readonly number[];
  readonly sharpness: ReadonlyMap<number, number>;
}

const MANY_FRAMES = 64;

let nextId = 0;

/** Sends frames to the workers. Each is fitted on its own, so the order and the number of threads change nothing. */
export class Fitter {
  constructor(
    readonly frames: readonly Frame[],
    private readonly region: Rectangle,
    private readonly pool: Pool<RegistrationTasks>,
    /** Called after each frame. It may throw, to abort. */
    private readonly onFrame: () => void,
    /** For frames that need no search: about where the reference's pixels are in each. */
    private readonly guesses?: ReadonlyMap<number, Homography>,
    readonly isBracket: boolean = false,
  ) {}

  measureSharpness(indices: readonly number[]): Promise<number[]> {
    return mapOnPool(this.pool, indices, (worker, index) =>
      worker.measureSharpness(this.frames[index]).finally(this.onFrame),
    );
  }

  start(reference: number, indices: readonly number[], known?: readonly Homography[]): Promise<Attempt> {
    return this.extend({ id: nextId++, reference, known, fits: new Map() }, [...new Set([reference, ...indices])]);
  }

  async extend(attempt: Attempt, indices: readonly number[]): Promise<Attempt> {
    const { reference, known, fits } = attempt;
    const target = this.targetOf(attempt);
    const fresh = indices.filter((index) => !fits.has(index));
    const results = await mapOnPool(this.pool, fresh, (worker, index) => {
      const toFrame = index === reference ? IDENTITY : known && compose(invert(known[index]), known[reference]);
      const frame = stubOf(this.frames[index]);
      const guess = toFrame ? undefined : this.guesses?.get(index);
      if (guess) return worker.refineFrame(target, frame, guess).finally(this.onFrame);
      return (toFrame ? worker.measureFrame(target, frame, toFrame) : worker.registerFrame(target, frame)).finally(
        this.onFrame,
      );
    });
    for (const [place, index] of fresh.entries()) fits.set(index, results[place]);
    return attempt;
  }

  /** Searches again, from every start. */
  async retry(attempt: Attempt, indices: readonly number[]): Promise<void> {
    const { fits } = attempt;
    const target = this.targetOf(attempt);
    await mapOnPool(this.pool, indices, async (worker, index) => {
      const fit = await worker.registerFrame(target, this.frames[index], true).finally(this.onFrame);
      if (fit.significance > (fits.get(index)?.significance ?? 0)) fits.set(index, fit);
    });
  }

  async release(): Promise<void> {
    await Promise.allSettled(this.pool.map((worker) => worker.forgetTarget()));
  }

  private targetOf({ id, reference }: Attempt): Target {
    const { frames, region, isBracket } = this;
    return { id, reference: frames[reference], region, isBracket, isOfManyFrames: frames.length > MANY_FRAMES };
  }
}
