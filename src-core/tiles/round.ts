import type { Misfit } from '../data/misfit.ts';
import type { WeighingRule } from '../data/reweigh.ts';
import type { BlurEvidence } from '../posterior/blur-evidence.ts';
import type { Precisions } from '../posterior/preconditioner.ts';
import type { Effort } from '../settings/presets.ts';

/** One round of the warm-up, for one channel. */
export interface Round {
  readonly precisions: Precisions;
  readonly meanSteps: number;
  readonly drawSteps: number;
  /** Null leaves wn as it is. */
  readonly weighing: WeighingRule | null;
  /** Whether to learn wx. */
  readonly adapt: boolean;
  /** What else to look at: the evidence about the blur, or where the frames disagree. */
  readonly survey?: 'blur' | 'disagreement';
}

/** Sums over a tile's core. Those of several tiles add up. */
export interface Totals extends Misfit, Partial<BlurEvidence> {
  readonly pixels: number;
  /** Σ wn (A e)²: times γn, the degrees of freedom that the data fixes. */
  readonly spent: number;
  /** Σ wx |D m|², and Σ ln wx. */
  readonly penalty: number;
  readonly logWeights: number;
  readonly changes?: Float64Array;
}

/** What one round is to do, where the model allows it. */
export interface RoundWish extends Pick<Round, 'meanSteps' | 'drawSteps' | 'adapt' | 'survey'> {
  readonly weigh: boolean;
}

/** Round `index` of a warm-up of `count`, from 0. */
export function planRound({ meanSteps, drawSteps }: Effort, index: number, count: number): RoundWish {
  const last = index === count - 1;
  const head = index === 0 ? 1 : 0;
  return {
    meanSteps: meanSteps + head,
    drawSteps: drawSteps + head,
    // Weighing visits every frame's pixels, and its weights settle quickly: so ever more rarely.
    weigh: last || Number.isInteger(Math.log2(index)),
    // γ suits only weights that the mean has been solved under.
    adapt: !last,
    survey: last ? 'disagreement' : undefined,
  };
}
