import type { Misfit } from '../accumulate/misfit.ts';
import { Chain, type ChainContext, type ChainSums, type ChainTotals } from './chain.ts';
import type { Precisions } from './preconditioner.ts';
import type { SamplingPlan } from './sampling-plan.ts';
import type { Tile } from './tile.ts';

export interface Sweep {
  /** From 1. */
  readonly sweep: number;
  /** For each channel. */
  readonly precisions: readonly Precisions[];
  readonly burningIn: boolean;
}

/** Some or all of the chains on a tile whose warm-up is over. Results come by channel. */
export class TileChains {
  private readonly contexts: readonly ChainContext[];
  /** How many of the channels have theirs. */
  private gradients = 0;
  private misfits: Misfit[] | undefined;
  private readonly chains = new Map<number, Chain[]>();

  constructor(
    private readonly tile: Tile,
    private readonly plan: SamplingPlan,
  ) {
    const { level, unit } = tile.model.units;
    const [{ mixes }] = tile.model.colours.readings;
    this.contexts = tile.posteriors.map((posterior, channel) => {
      const dataGradient = tile.planes.create();
      const zeroLevel = channel === 0 ? (-level / unit) * mixes[0].reduce((sum, share) => sum + share) : 0;
      const { precisions } = posterior;
      return { posterior, channel, core: tile.core, dataGradient, precisions, zeroLevel };
    });
  }

  start(chain: number, guideAlone: boolean = false): void {
    this.chains.set(
      chain,
      this.contexts.slice(0, guideAlone ? 1 : undefined).map((ground) => new Chain(ground, this.plan, chain)),
    );
  }

  move(
    chain: number,
    { sweep, precisions, burningIn }: Sweep,
    guideAlone: boolean = false,
  ): Pick<ChainTotals, 'directions' | 'accepted'>[] {
    const moving = this.channelsOf(chain).slice(0, guideAlone ? 1 : undefined);
    this.findGradients(moving.length);
    return moving.map((each, channel) => each.move(sweep, precisions[channel], burningIn));
  }

  totals(chain: number): Omit<ChainTotals, 'directions' | 'accepted'>[] {
    this.findGradients(this.contexts.length);
    this.misfits ??= this.contexts.map(({ channel }) => this.tile.misfit(channel));
    const { misfits } = this;
    return this.channelsOf(chain).map((each, channel) => each.totals(misfits[channel]));
  }

  sums(chain: number): ChainSums[] {
    return this.channelsOf(chain).map((each) => each.sums());
  }

  /** A chain that never moves does not need them. */
  private findGradients(channels: number): void {
    for (; this.gradients < channels; this.gradients++) {
      const { posterior, dataGradient } = this.contexts[this.gradients];
      posterior.data.gradient(dataGradient, posterior.mean, posterior.channel);
    }
  }

  private channelsOf(chain: number): Chain[] {
    return this.chains.get(chain) ?? [];
  }
}
