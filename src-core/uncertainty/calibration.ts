// The posterior takes the blur, the motion and the weights as known, and the noise as independent. So the variance that
// is reported is a weighted sum of the sampled one and of what those errors would add. `npm run fit -- calibration`
// fits the weights, which are kept as logarithms.

import type { DetailHints, ImagingModel } from '../model/imaging-model.ts';
import { isPredicted, smoothedShare } from '../model/imaging-model.ts';
import { blurWidth, PIXEL_VARIANCE } from '../model/optics/blur-shape.ts';
import { traitsOf } from '../model/prior/priors.ts';
import { clamp } from '../numeric/statistics.ts';
import fitted from './calibration.json' with { type: 'json' };

/** Each is a variance at every pixel. See `error-terms.ts`. */
export type ErrorTerm = 'sampled' | 'nearby' | 'blur' | 'motion' | 'slope' | 'noise';
export type TermWeights = Readonly<Record<ErrorTerm, number>>;
export type Calibration = Readonly<typeof fitted>;

/** What the weights depend on. */
export interface Conditions extends DetailHints {
  readonly scale: number;
  /** The variance of the optics, in frame pixels², up to 1. */
  readonly blur: number;
  /** See `smoothedShare`. */
  readonly smoothed: number;
  readonly correlation: number;
  /** In frame pixels², up to 1: blur that was put down to the scene, and the part of it that may be the optics'. */
  readonly softness: number;
  readonly doubtfulSoftness: number;
  /** In frame pixels²: blur that the frames seem to have, and that was put down to neither the optics nor the scene. */
  readonly unexplainedBlur: number;
  /** Each place of a bracket rests on one exposure's few frames. */
  readonly isBracket: boolean;
  readonly isPredicted: boolean;
}

/** In frame pixels². The fit has seen few wider blurs, so their effect is taken to grow no further. */
const WIDEST_BLUR = 0.6;
const USUAL_BLUR = 0.1;
const NO_HINTS: DetailHints = { finerInPlaces: 0, background: 0, ovalness: 0, allowedByEdges: 0, wave: 0 };

export function conditionsOf(model: ImagingModel): Conditions {
  const { blur, noise, scale } = model;
  const softness = Math.min(1, blur.softness / scale ** 2);
  const ofOptics = clamp((blurWidth(blur.shapes[0]) ** 2 - blur.softness) / scale ** 2 - PIXEL_VARIANCE, 0, 1);
  const hints = blur.hints ?? NO_HINTS;
  const isFound = blur.basis !== null;
  return {
    ...hints,
    scale,
    blur: ofOptics,
    smoothed: smoothedShare(noise),
    correlation: noise.residualCorrelation,
    softness,
    doubtfulSoftness: isFound ? softness / (1 + hints.wave) : 0,
    unexplainedBlur: isFound ? clamp((blur.apparent ?? 0) - ofOptics - softness, 0, WIDEST_BLUR) : 0,
    isBracket: Boolean(model.bracket),
    isPredicted: isPredicted(model),
  };
}

/** The fit has seen no larger scale, and past it the frames' own pixels bound what is missed. */
const LARGEST_SCALE = 4;

export function weighTerms(conditions: Conditions, logs: Calibration): TermWeights {
  const { blur, smoothed, correlation, softness, doubtfulSoftness } = conditions;
  const enlargement = Math.min(conditions.scale, LARGEST_SCALE) / 2;
  const pastDouble = Math.log(Math.max(1, enlargement));
  // A scene that was taken to be soft may be a sharp one under soft optics, with all its texture unseen.
  const doubt = doubtfulSoftness ** 2;
  const missed =
    logs.byScale * Math.log(enlargement) +
    // Both are signs of one cause.
    Math.max(logs.bySmoothing * smoothed ** 2, logs.byVideo * Number(conditions.isPredicted)) +
    logs.byFinerPlaces * conditions.finerInPlaces +
    logs.byBackground * conditions.background * (1 - softness) +
    logs.byOvalness * conditions.ovalness +
    logs.byEdges * conditions.allowedByEdges +
    logs.byDoubt * doubt +
    logs.bySoftness * softness +
    logs.byBlur * Math.log((blur + PIXEL_VARIANCE) / (USUAL_BLUR + PIXEL_VARIANCE)) +
    // If that blur is the optics' after all, it hides more texture, the finer the output's grid.
    conditions.unexplainedBlur * (logs.byUnexplained + logs.byUnexplainedAndScale * pastDouble) +
    Number(conditions.isBracket) * (logs.byBracket + logs.byBracketAndScale * pastDouble);
  // Errors that frames share are of place, as far as they are not a codec's.
  const slip = correlation * (1 - smoothed) ** 2 * enlargement;
  return {
    sampled: Math.exp(missed + logs.sampled),
    nearby: Math.exp(missed + logs.nearby),
    blur: Math.exp(logs.blur + logs.blurByBlur * Math.min(blur, WIDEST_BLUR)),
    motion: Math.exp(logs.motion),
    slope: Math.exp(logs.sharedSlip) * slip + Math.exp(logs.softness) * doubt,
    noise: Math.exp(logs.sharedNoise) * correlation,
  };
}

/** The other priors' weights do not come from the mean, so their sampled variance stands as it is. */
export function weightsFor(model: ImagingModel): TermWeights {
  const weights = weighTerms(conditionsOf(model), fitted);
  return traitsOf(model).isLearnt ? weights : { ...weights, sampled: 1, nearby: 0 };
}
