import type { Progress, Stage } from './run.ts';

/** A point between two steps: the stage that the next belongs to, and the share of it that is done. */
export interface Milestone {
  readonly stage: Stage;
  readonly share: number;
}

/** Names the stage of work that yields only the share of it that is done. The work may be only a part of the stage. */
export async function* inStage<Output>(
  stage: Stage,
  work: AsyncGenerator<number, Output>,
  [from, to]: readonly [number, number] = [0, 1],
): AsyncGenerator<Milestone, Output> {
  for (;;) {
    const next = await work.next();
    if (next.done) return next.value;
    yield { stage, share: from + (to - from) * next.value };
  }
}

/** What is known of the work ahead. Costs are in sweeps of one tile. */
export interface Workload {
  readonly residentTiles: number;
  readonly streamedTiles: number;
  readonly sweeps: number;
}

const LEARNING_COST = 30;
const WARM_UP_COST = 7;

/** Times the stages, and turns a place in one of them into a share of the whole run. */
export class ProgressMeter {
  readonly seconds: Record<string, number> = {};
  private fraction = 0;

  /** Adds the time of `work` to a stage's. */
  async timed<Output>(stage: Stage, work: () => Promise<Output>): Promise<Output> {
    const start = performance.now();
    const output = await work();
    const name = stage === 'warming up' ? 'warmingUp' : stage;
    this.seconds[name] = (this.seconds[name] ?? 0) + (performance.now() - start) / 1000;
    return output;
  }

  restart(): void {
    this.fraction = 0;
  }

  progress(stage: Stage, done: number, total: number, { residentTiles, streamedTiles, sweeps }: Workload): Progress {
    const costs: [Stage, number][] = [
      ['learning', LEARNING_COST],
      ['warming up', WARM_UP_COST * residentTiles],
      ['sampling', sweeps * residentTiles],
      ['tiles', (WARM_UP_COST + sweeps) * streamedTiles],
    ];
    const index = costs.findIndex(([name]) => name === stage);
    const sum = (count: number): number => costs.slice(0, count).reduce((all, [, cost]) => all + cost, 0);
    const reached = (sum(index) + (costs[index][1] * done) / Math.max(1, total)) / sum(costs.length);
    // Estimates of the work ahead change, but a bar that runs backwards reads as a fault.
    this.fraction = Math.min(1, Math.max(this.fraction, reached));
    return { stage, done, total, fraction: this.fraction };
  }
}
