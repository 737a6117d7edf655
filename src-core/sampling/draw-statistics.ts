import { median } from '../numeric/statistics.ts';
import { deviationError, effectiveDraws, summariseChains } from './diagnostics.ts';
import type { StepInfo } from './move.ts';

/** How many entries of x have their whole history kept, to measure how fast x itself mixes. */
const WATCHED_ENTRIES = 9;

/** Running statistics of the kept draws of all chains. */
export class DrawStatistics {
  readonly mean: Float64Array;
  samples = 0;
  private accepted = 0;
  private directions = 0;
  private readonly squares: Float64Array;
  private readonly watched: { entry: number; chains: number[][] }[];

  constructor(dimension: number, chains: number) {
    this.mean = new Float64Array(dimension);
    this.squares = new Float64Array(dimension);
    const count = Math.min(WATCHED_ENTRIES, dimension);
    this.watched = Array.from({ length: count }, (_, index) => ({
      entry: Math.floor(((index + 0.5) * dimension) / count),
      chains: Array.from({ length: chains }, () => []),
    }));
  }

  add(chain: number, x: Float64Array, step: StepInfo): void {
    this.samples++;
    this.accepted += Number(step.accepted);
    this.directions += step.directions;
    for (let entry = 0; entry < x.length; entry++) {
      const surprise = x[entry] - this.mean[entry];
      this.mean[entry] += surprise / this.samples;
      this.squares[entry] += surprise * (x[entry] - this.mean[entry]);
    }
    for (const { entry, chains } of this.watched) chains[chain].push(x[entry]);
  }

  get acceptance(): number {
    return this.accepted / this.samples;
  }

  get meanDirections(): number {
    return this.directions / this.samples;
  }

  std(): Float64Array {
    return this.squares.map((sum) => Math.sqrt(sum / Math.max(1, this.samples - 1)));
  }

  /** For the median watched entry, and never less than the rejections alone would cause. */
  stdRelativeError(): number {
    const atBest = effectiveDraws(this.samples, this.acceptance);
    const measured = this.watched.map(({ entry, chains }) => {
      const squared = chains.map((chain) => chain.map((value) => (value - this.mean[entry]) ** 2));
      return summariseChains(squared).effectiveSamples ?? atBest;
    });
    return deviationError(Math.min(atBest, median(measured)));
  }
}
