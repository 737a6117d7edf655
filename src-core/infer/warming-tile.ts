import type { Misfit } from '../accumulate/misfit.ts';
import type { Precisions } from './preconditioner.ts';
import type { Round, Totals } from './round.ts';
import type { Tile } from './tile.ts';

/** A tile in its warm-up, which reports the sums from which γ is learnt. */
export class WarmingTile {
  constructor(readonly tile: Tile) {}

  begin(channel: number): Totals {
    this.tile.enter(channel);
    return this.totals(channel, this.tile.misfit(channel));
  }

  round(channel: number, round: Round): Totals {
    const measured = this.tile.improve(channel, round, true);
    return this.totals(channel, round.weighing ? (measured as Misfit) : { ...measured, ...this.tile.misfit(channel) });
  }

  settle(channel: number, precisions: Precisions, meanError: number): void {
    this.tile.settle(channel, precisions, meanError);
  }

  private totals(channel: number, misfit: Misfit): Totals {
    const { core, planes, posteriors } = this.tile;
    const { data, prior, mean, centredDraw } = posteriors[channel];
    return {
      ...misfit,
      pixels: core.width * core.height,
      effectiveDof: data.energy(centredDraw, core),
      penalty: prior.penalty(mean, core),
      logWeights: planes.sumLogsWithin(prior.strength, core),
    };
  }
}
