import { FIRST_FRAMES } from '../data/data-term.ts';
import type { Misfit } from '../data/misfit.ts';
import type { WeighingRule } from '../data/reweigh.ts';
import { blurWidth } from '../optics/blur-shape.ts';
import type { BlurEvidence } from '../posterior/blur-evidence.ts';
import type { Precisions } from '../posterior/preconditioner.ts';
import { EFFORTS, type Effort, MANY_TILES } from '../settings/presets.ts';
import type { Settings } from '../settings/settings.ts';
import type { Scene } from './scene.ts';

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

/** The most rounds for which one weighing will do: of a short stack, and of a long one, whose estimate settles at once. */
const FEW_ROUNDS = { short: 3, long: 6 };

/** `knowsDiscord`: without it, a first weighing only measures how the frames differ, and rejects nothing. */
export function needsOneWeighing({ exposures }: Scene, rounds: number, knowsDiscord: boolean): boolean {
  return knowsDiscord && rounds <= FEW_ROUNDS[exposures.length > FIRST_FRAMES ? 'long' : 'short'];
}

/** Round `index` of a warm-up of `count`, from 0. */
export function planRound(
  { meanSteps, drawSteps }: Effort,
  index: number,
  count: number,
  weighsOnce: boolean,
): RoundWish {
  const last = index === count - 1;
  const head = index === 0 ? 1 : 0;
  // Weighing visits every frame's pixels, and its weights settle quickly: so ever more rarely.
  const lastWeighed = weighsOnce ? 1 : count - 1;
  return {
    meanSteps: meanSteps + head,
    drawSteps: drawSteps + head,
    weigh: index === lastWeighed || (index < lastWeighed && Number.isInteger(Math.log2(index))),
    // γ suits only weights that the mean has been solved under.
    adapt: !last,
    survey: index === lastWeighed ? 'disagreement' : undefined,
  };
}

/** In output pixels. Under a wider blur, each round still sharpens the edges. */
const NARROW_BLUR = 1.1;

export function warmUpEffort(scene: Scene, { preset }: Settings, tiles: number): Effort {
  // What a sky has besides its stars is smooth.
  const effort = EFFORTS[scene.prior === 'sky' && preset === 'balanced' ? 'fast' : preset];
  const settlesAtOnce = scene.prior === 'sky' || blurWidth(scene.blurs[0]) < NARROW_BLUR;
  return settlesAtOnce && tiles > MANY_TILES[0] ? { ...effort, ...effort.lean } : effort;
}
