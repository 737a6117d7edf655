import type { Disagreement } from '../accumulate/disagreement.ts';
import type { Precisions } from '../infer/preconditioner.ts';
import type { WarmUp } from '../infer/repeat-warm-up.ts';
import { repeatWarmUp } from '../infer/repeat-warm-up.ts';
import type { SamplingPlan } from '../infer/sampling-plan.ts';
import type { Tile } from '../infer/tile.ts';
import { TileChains } from '../infer/tile-chains.ts';
import { sumOf } from '../numeric/statistics.ts';
import { type Outputs, type Published, publish } from '../report/publish.ts';
import { isExact } from '../sampling/samplers.ts';
import { TileUncertainty } from '../uncertainty/tile-uncertainty.ts';

/** For each chain and sweep, the γ of each channel. */
export type GammaHistory = readonly (readonly (readonly Precisions[])[])[];

export interface Streamed extends Published {
  readonly disagreement: Disagreement | null;
  /** The moves that were kept, over all chains. */
  readonly sweeps: number;
}

/** Chroma has little of the variance, and that is smooth: here it moves at one sweep in so many. */
const CHROMA_EVERY = 3;

/** Takes a tile from start to finish with the resident tiles' γ. */
export function streamTile(
  tile: Tile,
  script: { warmUps: readonly WarmUp[]; plan: SamplingPlan; gammas: GammaHistory },
  outputs: Outputs,
): Streamed {
  repeatWarmUp(tile, script.warmUps);
  const uncertainty = new TileUncertainty(tile);
  uncertainty.measure();
  const chains = new TileChains(tile, script.plan);
  const { plan, gammas } = script;
  const moves = gammas.map((sweeps) =>
    sweeps.slice(0, Math.max(plan.leastMoves, sweeps.length - Number(plan.startCounts))),
  );
  // Beside the error of a single sample, chroma's local model is as good as one.
  const isLoneSample = plan.startCounts && gammas.length === 1 && gammas[0].length === 1;
  const sums = moves.map((sweeps, chain) => {
    chains.start(chain, isLoneSample && tile.model.colours.readings.length === 1);
    sweeps.forEach((precisions, index) => {
      const sweep = { sweep: index + 1, precisions, burningIn: index < plan.burnIn };
      chains.move(chain, sweep, isExact(plan) && sweep.sweep % CHROMA_EVERY > 0);
    });
    return chains.sums(chain);
  });
  const sweeps = sumOf(moves, ({ length }) => Math.max(0, length - plan.burnIn));
  return { ...publish(uncertainty, outputs, sums, isExact(plan)), disagreement: tile.disagreement, sweeps };
}
