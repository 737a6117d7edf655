import type { TileArea } from '../model/coordinates.ts';
import { deviationError, effectiveDraws } from '../sampling/diagnostics.ts';
import { type GibbsSweep, gibbsSweeps } from '../sampling/gibbs.ts';
import { createRandom } from '../sampling/random.ts';
import type { ChainTotals } from './chain.ts';
import { type Hyperparameters, typicalWeight } from './hyperparameters.ts';
import type { Precisions } from './preconditioner.ts';
import type { Totals } from './round.ts';
import type { SamplingPlan } from './sampling-plan.ts';
import type { Sweep } from './tile-chains.ts';

/** One sweep of one chain. The precisions are in the input's units. */
export interface ChainRow {
  /** From 1. */
  readonly chain: number;
  /** From 0, which is grey or luminance. */
  readonly channel: number;
  /** From 1, burn-in included. */
  readonly sweep: number;
  readonly seconds: number;
  readonly gammaN: number;
  readonly gammaX: number;
  /** The mean over tiles. */
  readonly directions: number;
  /** The share of tiles whose proposal was accepted. */
  readonly accepted: number;
}

/** Tiles whose chains move together. Both calls give each channel's totals over all of them. */
export interface ChainedTiles {
  readonly areas: readonly TileArea[];
  startChain(chain: number, plan: SamplingPlan): Promise<ChainTotals[]>;
  moveChain(chain: number, sweep: Sweep): Promise<ChainTotals[]>;
}

const GAMMA_STREAM = 300;

type Sweeps = AsyncGenerator<GibbsSweep<Precisions[], ChainTotals[]>, never>;

/** The Gibbs loop of every chain over the resident tiles: γ is drawn from their summed statistics, then each moves x. */
export class GibbsRun {
  readonly rows: ChainRow[] = [];
  /** For each chain and sweep, each channel's γ. */
  readonly gammas: Precisions[][][];
  /** Time spent in sweeps. */
  seconds = 0;
  burnIn: number;
  private readonly sweeps: Sweeps[] = [];
  private acceptedKept = 0;

  /** `settled` holds each channel's last sums from the warm-up, and `unit` is the engine's, in the input's. */
  constructor(
    private readonly group: ChainedTiles,
    private readonly plan: SamplingPlan,
    private readonly hyperparameters: Hyperparameters,
    private readonly settled: readonly Totals[],
    private readonly unit: number,
  ) {
    this.burnIn = plan.burnIn;
    this.gammas = Array.from({ length: plan.chains }, () => []);
  }

  async start(): Promise<void> {
    const { group, plan, hyperparameters, settled } = this;
    const starts = await Promise.all(this.gammas.map((_, chain) => group.startChain(chain, plan)));
    starts.forEach((start, chain) => {
      let totals = start;
      this.sweeps[chain] = gibbsSweeps(
        {
          drawHyperparameters: (random) =>
            totals.map((sums, channel) => hyperparameters.draw(random, sums, settled[channel])),
          moveLargeBlock: async (precisions, sweep) => {
            totals = await group.moveChain(chain, { sweep, precisions, burningIn: sweep <= this.burnIn });
            return totals;
          },
        },
        createRandom(plan.seed, GAMMA_STREAM, chain),
      );
    });
  }

  /** Sweeps made, over all chains. */
  get made(): number {
    return this.gammas.reduce((sum, sweeps) => sum + sweeps.length, 0);
  }

  /** Those of them that came after the burn-in. */
  get kept(): number {
    return this.gammas.reduce((sum, sweeps) => sum + Math.max(0, sweeps.length - this.burnIn), 0);
  }

  /** The deviation's relative error before pixels borrow from their neighbours. */
  get plainError(): number {
    return deviationError(effectiveDraws(this.kept, this.acceptedKept / Math.max(1, this.kept)));
  }

  endBurnIn(): void {
    this.burnIn = Math.min(this.burnIn, this.gammas[0].length);
  }

  /** One sweep of each of the shortest chains, without passing `samples` kept in all. It returns their rows. */
  async sweep(samples: number, clock: () => number): Promise<ChainRow[]> {
    const shortest = Math.min(...this.gammas.map((sweeps) => sweeps.length));
    const due = [...this.gammas.keys()].filter((chain) => this.gammas[chain].length === shortest);
    const chains = shortest < this.burnIn ? due : due.slice(0, samples - this.kept);
    const start = clock();
    const results = await Promise.all(chains.map(async (chain) => (await this.sweeps[chain].next()).value));
    this.seconds += clock() - start;
    const rows = results.flatMap(({ sweep, hyperparameters, info }, index) => {
      const tiles = this.group.areas.length;
      this.gammas[chains[index]].push(hyperparameters);
      if (sweep > this.burnIn) this.acceptedKept += info[0].accepted / tiles;
      return hyperparameters.map(({ noise, image }, channel) => ({
        chain: chains[index] + 1,
        channel,
        sweep,
        seconds: this.seconds,
        gammaN: noise / this.unit ** 2,
        gammaX: (image * typicalWeight(this.settled[channel])) / this.unit ** 2,
        directions: info[channel].directions / tiles,
        accepted: info[channel].accepted / tiles,
      }));
    });
    this.rows.push(...rows);
    return rows;
  }
}
