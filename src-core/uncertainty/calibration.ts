// The posterior takes the blur, the motion and the weights as known, and the noise as independent. So the variance that
// is reported is a weighted sum of the sampled one and of what those errors would add. `npm run fit -- calibration`
// fits the weights, which are kept as logarithms.

import type { ImagingModel } from '../model/imaging-model.ts';
import { isPredicted } from '../model/imaging-model.ts';
import { blurWidth } from '../model/optics/blur-shape.ts';
import { traitsOf } from '../model/prior/priors.ts';
import { clamp } from '../numeric/statistics.ts';
import fitted from './calibration.json' with { type: 'json' };

/** Each is a variance at every pixel. See `error-terms.ts`. */
export type ErrorTerm = 'sampled' | 'nearby' | 'blur' | 'motion' | 'slope' | 'noise';
export type TermWeights = Readonly<Record<ErrorTerm, number>>;
export type Calibration = Readonly<typeof fitted>;

/** What the weights depend on. */
export interface Conditions {
  readonly scale: number;
  /** The variance of the optics, in frame pixels², up to 1. */
  readonly blur: number;
  /** The share of the noise's deviation that a frame's finest detail lacks. A codec has taken texture with it. */
  readonly smoothed: number;
  readonly correlation: number;
  /** In frame pixels², up to 1: blur that was put down to the scene, and the part of it that may be the optics'. */
  readonly softness: number;
  readonly doubtfulSoftness: number;
  readonly hasBlurGroups: boolean;
  readonly isPredicted: boolean;
}

export function conditionsOf(model: ImagingModel): Conditions {
  const { blur, noise, scale } = model;
  const softness = Math.min(1, blur.softness / scale ** 2);
  return {
    scale,
    blur: clamp((blurWidth(blur.shapes[0]) ** 2 - blur.softness) / scale ** 2 - 1 / 12, 0, 1),
    smoothed: noise.own > 0 ? Math.max(0, 1 - Math.max(noise.least, noise.own) / noise.expected) : 0,
    correlation: noise.residualCorrelation,
    softness,
    doubtfulSoftness: blur.basis === null ? 0 : softness,
    hasBlurGroups: blur.shapes.length > 1,
    isPredicted: isPredicted(model),
  };
}

/** The fit has seen no larger scale, and past it the frames' own pixels bound what is missed. */
const LARGEST_SCALE = 4;

export function weighTerms(conditions: Conditions, logs: Calibration): TermWeights {
  const { blur, smoothed, correlation, softness, doubtfulSoftness } = conditions;
  const enlargement = Math.min(conditions.scale, LARGEST_SCALE) / 2;
  // A scene that was taken to be soft may be a sharp one under soft optics, with all its texture unseen.
  const doubt = doubtfulSoftness ** 2;
  const missed =
    logs.byScale * Math.log(enlargement) +
    // Both are signs of one cause.
    Math.max(logs.bySmoothing * smoothed, logs.byVideo * Number(conditions.isPredicted)) +
    logs.byDoubt * doubt +
    logs.bySoftness * softness +
    logs.byBlurGroups * Number(conditions.hasBlurGroups);
  // Errors that frames share are of place, as far as they are not a codec's.
  const slip = correlation * (1 - smoothed) ** 2 * enlargement;
  return {
    sampled: Math.exp(missed + logs.sampled),
    nearby: Math.exp(missed + logs.nearby),
    blur: Math.exp(logs.blur + logs.blurByBlur * blur),
    motion: Math.exp(logs.motion),
    slope: Math.exp(logs.sharedSlip) * slip + Math.exp(logs.softness) * doubt,
    noise: Math.exp(logs.sharedNoise) * correlation,
  };
}

/** Each place of a bracket rests on one exposure's few frames, which hide more fine texture than the fit has seen. */
const MISSED_IN_BRACKET = { factor: 1.6, byScale: 1.5 };

/** The other priors' weights do not come from the mean, so their sampled variance stands as it is. */
export function weightsFor(model: ImagingModel): TermWeights {
  const weights = weighTerms(conditionsOf(model), fitted);
  if (!traitsOf(model).isLearnt) return { ...weights, sampled: 1, nearby: 0 };
  const enlargement = clamp(model.scale, 2, LARGEST_SCALE) / 2;
  const missed = model.bracket ? MISSED_IN_BRACKET.factor * enlargement ** MISSED_IN_BRACKET.byScale : 1;
  return { ...weights, sampled: missed * weights.sampled, nearby: missed * weights.nearby };
}
