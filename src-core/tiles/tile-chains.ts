import type { Misfit } from '../data/misfit.ts';
import type { Precisions } from '../posterior/preconditioner.ts';
import { Chain, type ChainGround, type ChainSums, type ChainTotals } from './chain.ts';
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
  private readonly grounds: readonly ChainGround[];
  private hasPulls = false;
  private misfits: Misfit[] | undefined;
  private readonly chains = new Map<number, Chain[]>();

  constructor(
    private readonly tile: Tile,
    private readonly plan: SamplingPlan,
  ) {
    const { level, unit } = tile.scene.units;
    const [{ mixes }] = tile.scene.colours.readings;
    this.grounds = tile.posteriors.map((posterior, channel) => {
      const pull = tile.planes.create();
      const zeroLevel = channel === 0 ? (-level / unit) * mixes[0].reduce((sum, share) => sum + share) : 0;
      const { precisions } = posterior;
      return { posterior, channel, core: tile.core, pull, precisions, zeroLevel };
    });
  }

  start(chain: number, guideAlone: boolean = false): void {
    this.chains.set(
      chain,
      this.grounds.slice(0, guideAlone ? 1 : undefined).map((ground) => new Chain(ground, this.plan, chain)),
    );
  }

  move(
    chain: number,
    { sweep, precisions, burningIn }: Sweep,
    guideAlone: boolean = false,
  ): Pick<ChainTotals, 'directions' | 'accepted'>[] {
    this.findPulls();
    return this.channelsOf(chain)
      .slice(0, guideAlone ? 1 : undefined)
      .map((each, channel) => each.move(sweep, precisions[channel], burningIn));
  }

  totals(chain: number): Omit<ChainTotals, 'directions' | 'accepted'>[] {
    this.findPulls();
    this.misfits ??= this.grounds.map(({ channel }) => this.tile.misfit(channel));
    const { misfits } = this;
    return this.channelsOf(chain).map((each, channel) => each.totals(misfits[channel]));
  }

  sums(chain: number): ChainSums[] {
    return this.channelsOf(chain).map((each) => each.sums());
  }

  /** A chain that never moves does not need them. */
  private findPulls(): void {
    if (this.hasPulls) return;
    for (const { posterior, pull } of this.grounds) posterior.data.pull(pull, posterior.mean, posterior.channel);
    this.hasPulls = true;
  }

  private channelsOf(chain: number): Chain[] {
    return this.chains.get(chain) ?? [];
  }
}
