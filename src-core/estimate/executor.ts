import type { Round } from '../infer/round.ts';
import type { TileSet } from '../infer/tile-set.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import type { Pool } from '../numeric/pool.ts';
import type { HalvesSums } from '../uncertainty/halves.ts';
import type { SharpEstimate } from './motion/match-estimate.ts';
import type { MotionTasks } from './motion/tasks.ts';
import type { Probe } from './probe.ts';
import type { SkyTasks } from './sky/tasks.ts';

/** A few small tiles, spread over the output where it has detail. */
export interface Probes {
  readonly each: TileSet<Probe>;
  /** The blurred mean over the whole output, under the rounds that the probes took. It yields between steps. */
  solveEverywhere(rounds: readonly Round[]): AsyncGenerator<void, SharpEstimate>;
  /** Fuses the odd and the even frames apart on each. It leaves them fit for nothing else. */
  compareHalves(): Promise<HalvesSums[]>;
}

/** Only the camera's have full halos, and only those for the halves can compare streamed frames. */
export type ProbePurpose = 'motion' | 'camera' | 'halves';

/** What estimation asks of whoever runs it. Tiles, threads and memory are that one's concern. */
export interface Executor {
  /** For work on one frame, or one zone of a sky, at a time. */
  readonly pool: Pool<MotionTasks & SkyTasks>;
  /** About `pixels` in all. They replace any that were open. */
  openProbes(model: ImagingModel, pixels: number, purpose: ProbePurpose): Promise<Probes>;
}
