import { FIRST_FRAMES } from '../accumulate/data-term.ts';
import type { Misfit } from '../accumulate/misfit.ts';
import type { WeighingRule } from '../accumulate/reweigh.ts';
import { isCautious } from '../model/caution.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { hasStreamedFrames } from '../model/imaging-model.ts';
import { blurWidth } from '../model/optics/blur-shape.ts';
import { traitsOf } from '../model/prior/priors.ts';
import { EFFORTS, type Effort, MANY_TILES } from '../settings/presets.ts';
import type { Settings } from '../settings/settings.ts';
import type { BlurEvidence } from './blur-evidence.ts';
import type { Precisions } from './preconditioner.ts';

/** One round of the warm-up, for one channel. */
export interface Round {
  readonly precisions: Precisions;
  readonly meanSteps: number;
  readonly drawSteps: number;
  /** Null leaves wn as it is. */
  readonly weighing: WeighingRule | null;
  /** How the streamed frames are weighed, in the round that opens by adding them. */
  readonly admission?: WeighingRule;
  /** Whether to learn wx. */
  readonly adapt: boolean;
  /** What else to look at: the evidence about the blur, or where the frames disagree. */
  readonly survey?: 'blur' | 'disagreement';
}

/** Sums over a tile's core. Those of several tiles add up. */
export interface Totals extends Misfit, Partial<BlurEvidence> {
  readonly pixels: number;
  /** Σ wn (A e)²: times γn, the degrees of freedom that the data fixes. */
  readonly effectiveDof: number;
  /** Σ wx |D m|², and Σ ln wx. */
  readonly penalty: number;
  readonly logWeights: number;
}

/** What one round is to do, where the model allows it. */
export interface RoundWish extends Pick<Round, 'meanSteps' | 'drawSteps' | 'adapt' | 'survey'> {
  readonly weigh: boolean;
  readonly admit?: boolean;
}

/** The most rounds for which one weighing will do: of a short stack, and of a long one, whose estimate settles at once. */
const FEW_ROUNDS = { short: 3, long: 6 };

/**
 * Where the reference or one exposure of a bracket stands alone the data is a comb, which the preconditioner does not
 * know. So it takes more steps.
 */
export const meanStepsFor = (model: ImagingModel, usual: number): number =>
  isCautious(model) || model.bracket ? 2 * usual + 1 : usual;

/** A draw that is left unsolved is too small, and the evidence then takes a bracket for sharper than it is. */
export const drawStepsFor = (model: ImagingModel, usual: number): number => (model.bracket ? 3 * usual : usual);

const OPENING_STEPS = 2;

/** Whether the first round only enlarges the reference, to weigh the others by. That needs few steps. */
function opensAlone(model: ImagingModel): boolean {
  const hasOthers = model.bracket || hasStreamedFrames(model) || model.exposures.some(({ proven }) => proven);
  return isCautious(model) && !hasOthers;
}

/** Round `index` of a warm-up of `count`, from 0. */
function planRound(model: ImagingModel, { meanSteps, drawSteps }: Effort, index: number, count: number): RoundWish {
  const cautious = isCautious(model);
  const head = index === 0 ? 1 : 0;
  // Weighing visits every frame's pixels, and its weights settle quickly: so ever more rarely.
  const weighsOnce = !cautious && count <= FEW_ROUNDS[model.exposures.length > FIRST_FRAMES ? 'long' : 'short'];
  const lastWeighed = weighsOnce ? 1 : count - 1;
  return {
    meanSteps: head && opensAlone(model) ? OPENING_STEPS : meanStepsFor(model, meanSteps) + head,
    drawSteps: drawSteps + head,
    weigh:
      index === lastWeighed || (index < lastWeighed && (index === 0 ? cautious : Number.isInteger(Math.log2(index)))),
    // γ suits only weights that the mean has been solved under.
    adapt: index < count - 1,
    survey: index === lastWeighed ? 'disagreement' : undefined,
  };
}

/** The rounds in which the held frames make the estimate that the others are weighed by, and the fewest after those. */
const STREAMING_ROUNDS = { before: 2, beforeIfCautious: 4, after: 3 };

function planRounds(model: ImagingModel, effort: Effort, count: number): RoundWish[] {
  if (!hasStreamedFrames(model))
    return Array.from({ length: count }, (_, index) => planRound(model, effort, index, count));
  const before = STREAMING_ROUNDS[isCautious(model) ? 'beforeIfCautious' : 'before'];
  const all = Math.max(count, before + STREAMING_ROUNDS.after);
  return Array.from({ length: all }, (_, index) => ({
    ...planRound(model, effort, index === before ? 0 : index, all),
    weigh: index < before && (index > 0 || isCautious(model)),
    admit: index === before,
    survey: index === before - 1 ? 'disagreement' : undefined,
  }));
}

/** In output pixels. Under a wider blur, each round still sharpens the edges. */
const NARROW_BLUR = 1.1;

function warmUpEffort(model: ImagingModel, { preset }: Settings, tiles: number): Effort {
  // Fewer rounds leave a bracket's highlights too dark, since the longer exposures hold only what is around them.
  if (model.bracket) return EFFORTS[preset === 'fast' ? 'balanced' : preset];
  // What a sky has besides its stars is smooth.
  const effort = EFFORTS[traitsOf(model).isForSky && preset === 'balanced' ? 'fast' : preset];
  const settlesAtOnce = traitsOf(model).isForSky || blurWidth(model.blur.shapes[0]) < NARROW_BLUR;
  return settlesAtOnce && tiles > MANY_TILES[0] ? { ...effort, rounds: effort.leanRounds } : effort;
}

/** A prior that does not adapt is cheap to warm up, and its γ is the figure that studies compare. */
const LEAST_PLAIN_ROUNDS = 12;

/** For each channel, the rounds of its warm-up; and how close the last solve comes to the mean. */
export function planWarmUp(
  model: ImagingModel,
  settings: Settings,
  tiles: number,
): { channels: RoundWish[][]; meanError: number } {
  const effort = warmUpEffort(model, settings, tiles);
  const { adapts } = traitsOf(model);
  const steps = adapts ? effort : EFFORTS.thorough;
  const channels = model.colours.toOutput[0].map((_, channel) => {
    const count = Math.max(adapts ? 0 : LEAST_PLAIN_ROUNDS, channel === 0 ? effort.rounds : effort.chromaRounds);
    return planRounds(model, steps, count);
  });
  return { channels, meanError: steps.meanError };
}
