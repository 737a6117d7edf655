import type { Precisions } from '../../model/preconditioner.ts';
import type { SamplingPlan } from '../effort.ts';
import { Chain, type ChainGround, type ChainSums, type ChainTotals } from './chain.ts';
import type { Tile } from './tile.ts';

/** Some or all of the chains on a tile whose warm-up is over. Results come by channel. */
export class TileChains {
  private readonly grounds: readonly ChainGround[];
  private readonly chains = new Map<number, Chain[]>();

  constructor(
    tile: Tile,
    private readonly plan: SamplingPlan,
  ) {
    const { level, unit } = tile.scene.units;
    const [{ mixes }] = tile.scene.colours.readings;
    this.grounds = tile.posteriors.map((posterior, channel) => {
      const pull = tile.planes.create();
      posterior.dataPull(pull);
      const zeroLevel = channel === 0 ? (-level / unit) * mixes[0].reduce((sum, share) => sum + share) : 0;
      const { precisions } = posterior;
      return { posterior, channel, core: tile.core, misfit: tile.misfit(channel), pull, precisions, zeroLevel };
    });
  }

  start(chain: number): void {
    this.chains.set(
      chain,
      this.grounds.map((ground) => new Chain(ground, this.plan, chain)),
    );
  }

  move(
    chain: number,
    sweep: number,
    precisions: readonly Precisions[],
  ): Pick<ChainTotals, 'directions' | 'accepted'>[] {
    return this.channelsOf(chain).map((each, channel) => each.move(sweep, precisions[channel]));
  }

  totals(chain: number): Omit<ChainTotals, 'directions' | 'accepted'>[] {
    return this.channelsOf(chain).map((each) => each.totals());
  }

  sums(chain: number): ChainSums[] {
    return this.channelsOf(chain).map((each) => each.sums());
  }

  private channelsOf(chain: number): Chain[] {
    return this.chains.get(chain) ?? [];
  }
}
