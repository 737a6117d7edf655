import type { ImagingModel } from '../model/imaging-model.ts';
import { traitsOf } from '../model/prior/priors.ts';
import type { Precisions } from './preconditioner.ts';
import type { Round } from './round.ts';
import type { Tile } from './tile.ts';

/** What the resident tiles did in one channel's warm-up. Repeating it on any other tile leaves no seam. */
export interface WarmUp {
  readonly rounds: readonly Round[];
  readonly precisions: Precisions;
  readonly meanError: number;
}

/** What is left of the resident tiles' rounds once γ is known: only the work that leads to the weights. */
function roundsToRepeat(rounds: readonly Round[], model: ImagingModel): Round[] {
  const needed = rounds.slice(
    0,
    rounds.findLastIndex(({ weighing, admission, adapt }) => weighing || admission || adapt) + 1,
  );
  return traitsOf(model).usesDraw ? needed : needed.map((round) => ({ ...round, drawSteps: 0 }));
}

export function repeatWarmUp(tile: Tile, warmUps: readonly WarmUp[]): void {
  warmUps.forEach(({ rounds, precisions, meanError }, channel) => {
    tile.enter(channel);
    for (const round of roundsToRepeat(rounds, tile.model)) tile.improve(channel, round);
    tile.settle(channel, precisions, meanError);
  });
}
