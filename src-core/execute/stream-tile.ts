import type { Disagreement } from '../accumulate/disagreement.ts';
import type { Precisions } from '../infer/preconditioner.ts';
import type { WarmUp } from '../infer/repeat-warm-up.ts';
import { repeatWarmUp } from '../infer/repeat-warm-up.ts';
import type { SamplingPlan } from '../infer/sampling-plan.ts';
import type { Tile } from '../infer/tile.ts';
import { TileChains } from '../infer/tile-chains.ts';
import { type Outputs, type Published, publish } from '../report/publish.ts';
import { isExact } from '../sampling/samplers.ts';
import { TileUncertainty } from '../uncertainty/tile-uncertainty.ts';

/** For each chain and sweep, the γ of each channel. */
export type GammaHistory = readonly (readonly (readonly Precisions[])[])[];

export interface Streamed extends Published {
  readonly disagreement: Disagreement | null;
}

/** Chroma has little of the variance, and that is smooth: here it moves at one sweep in so many. */
const CHROMA_EVERY = 3;

/** Takes a tile from start to finish with the resident tiles' γ. Null if it was cancelled, and wrote nothing. */
export function streamTile(
  tile: Tile,
  script: { warmUps: readonly WarmUp[]; plan: SamplingPlan; gammas: GammaHistory },
  outputs: Outputs,
  cancelled: () => boolean,
): Streamed | null {
  repeatWarmUp(tile, script.warmUps, cancelled);
  if (cancelled()) return null;
  const uncertainty = new TileUncertainty(tile);
  uncertainty.measure();
  const chains = new TileChains(tile, script.plan);
  const sums = script.gammas.map((sweeps, chain) => {
    // Beside the error of a single draw, chroma's local model is as good as one.
    const isLoneDraw = script.plan.startCounts && sweeps.length === 1 && script.gammas.length === 1;
    chains.start(chain, isLoneDraw && tile.model.colours.readings.length === 1);
    sweeps.slice(0, script.plan.startCounts ? -1 : undefined).forEach((precisions, index) => {
      if (cancelled()) return;
      const sweep = { sweep: index + 1, precisions, burningIn: index < script.plan.burnIn };
      chains.move(chain, sweep, isExact(script.plan) && sweep.sweep % CHROMA_EVERY > 0);
    });
    return chains.sums(chain);
  });
  return cancelled()
    ? null
    : { ...publish(uncertainty, outputs, sums, isExact(script.plan)), disagreement: tile.disagreement };
}
