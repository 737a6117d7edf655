import type { Mesh } from '../image/mesh.ts';
import type { Picture, Rectangle } from '../image/picture.ts';
import type { ChainRow } from '../infer/gibbs-run.ts';
import type { FrameResidual } from '../report/inspect.ts';
import type { Result } from '../report/result.ts';

export type Stage = 'reading' | 'registering' | 'learning' | 'warming up' | 'sampling' | 'tiles' | 'writing';

export interface Progress {
  readonly stage: Stage;
  /** Steps of this stage. */
  readonly done: number;
  readonly total: number;
  /** The share of the whole reconstruction that is done, from 0 to 1. Absent before it starts. */
  readonly fraction?: number;
}

export type RunEvent =
  | { readonly type: 'progress'; readonly progress: Progress }
  /** The run's `mean`, and its `std` if `hasStd`, changed within `region`, in output pixels. */
  | { readonly type: 'estimate'; readonly region: Rectangle; readonly hasStd: boolean }
  | { readonly type: 'model'; readonly noiseStd: number; readonly blurSigma: number | null }
  | { readonly type: 'sweep'; readonly rows: readonly ChainRow[]; readonly burnIn: number }
  /** The run has come to rest after `pause` or `step`. */
  | { readonly type: 'paused' };

export interface RunOptions {
  /** Aborting rejects the pending result with the signal's reason. */
  readonly signal?: AbortSignal;
  readonly onEvent?: (event: RunEvent) => void;
  /** Keep `mean` and `std` up to date as the run goes. This costs a little time. */
  readonly live?: boolean;
}

/** A reconstruction under way. Its workers serve no other run until it has finished or been aborted. */
export interface Run {
  /** The estimates, updated in place. `std` is NaN where nothing is known yet. */
  readonly mean: Picture;
  readonly std: Picture;
  /** How many frames each place rests on, at the size of the reference's pixels. Zero where that is not yet known. */
  readonly support: Picture;
  readonly result: Promise<Result>;
  pause(): void;
  resume(): void;
  /** While paused: does one more round, sweep or tile, then pauses again. */
  step(): void;
  /** Ends early. `result` resolves with what there is, and its report says so. */
  stop(): void;
  /** After `result`: adds samples to the same chains. The other controls work as before. */
  continue(samples: number): Promise<Result>;
  /** After `result`: posterior draws of a region of the output, at most 512 pixels a side. */
  draw(region: Rectangle, count: number): Promise<Picture[]>;
  /** After `result`: the residual of one of the stack's used frames, by index. */
  residual(frame: number): Promise<FrameResidual>;
  /** After `result`: how one of the stack's frames bends. Null if it does not, or was not used. */
  mesh(frame: number): Mesh | null;
}
