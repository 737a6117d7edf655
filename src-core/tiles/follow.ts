import type { Precisions } from '../posterior/preconditioner.ts';
import { isExact } from '../sampling/samplers.ts';
import type { Disagreement } from './disagreement.ts';
import { type Outputs, type Published, publish } from './publish.ts';
import type { Round } from './round.ts';
import type { SamplingPlan } from './sampling-plan.ts';
import type { Scene } from './scene.ts';
import type { Tile } from './tile.ts';
import { TileChains } from './tile-chains.ts';

/** What the leading tiles did in one channel's warm-up. Repeating it on any other tile leaves no seam. */
export interface WarmUp {
  readonly rounds: readonly Round[];
  readonly precisions: Precisions;
  readonly meanError: number;
}

/** For each chain and sweep, the γ of each channel. */
export type GammaHistory = readonly (readonly (readonly Precisions[])[])[];

export interface Followed extends Published {
  readonly disagreement: Disagreement | null;
}

/** Chroma has little of the variance, and that is smooth: here it moves at one sweep in so many. */
const CHROMA_EVERY = 3;

/** What is left of the leaders' rounds once γ is known: only the work that leads to the weights. */
function roundsToRepeat(rounds: readonly Round[], { prior }: Scene): Round[] {
  const needed = rounds.slice(0, rounds.findLastIndex(({ weighing, adapt }) => weighing || adapt) + 1);
  return prior === 'edges' ? needed : needed.map((round) => ({ ...round, drawSteps: 0 }));
}

export function repeatWarmUp(tile: Tile, warmUps: readonly WarmUp[], cancelled: () => boolean): void {
  warmUps.forEach(({ rounds, precisions, meanError }, channel) => {
    tile.enter(channel);
    for (const round of roundsToRepeat(rounds, tile.scene)) if (!cancelled()) tile.improve(channel, round);
    if (!cancelled()) tile.settle(channel, precisions, meanError);
  });
}

/** Takes a tile from start to finish with the leaders' γ. Null if it was cancelled, and wrote nothing. */
export function follow(
  tile: Tile,
  script: { warmUps: readonly WarmUp[]; plan: SamplingPlan; gammas: GammaHistory },
  outputs: Outputs,
  cancelled: () => boolean,
): Followed | null {
  repeatWarmUp(tile, script.warmUps, cancelled);
  if (cancelled()) return null;
  const chains = new TileChains(tile, script.plan);
  const sums = script.gammas.map((sweeps, chain) => {
    // Beside the error of a single draw, chroma's local model is as good as one.
    const isLoneDraw = script.plan.startCounts && sweeps.length === 1 && script.gammas.length === 1;
    chains.start(chain, isLoneDraw && tile.scene.colours.readings.length === 1);
    sweeps.slice(0, script.plan.startCounts ? -1 : undefined).forEach((precisions, index) => {
      if (cancelled()) return;
      const sweep = { sweep: index + 1, precisions, burningIn: index < script.plan.burnIn };
      chains.move(chain, sweep, isExact(script.plan) && sweep.sweep % CHROMA_EVERY > 0);
    });
    return chains.sums(chain);
  });
  return cancelled()
    ? null
    : { ...publish(tile, outputs, sums, isExact(script.plan)), disagreement: tile.disagreement };
}
