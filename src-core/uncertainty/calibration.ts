// The posterior takes the blur, the motion and the weights as known, and the noise as independent. So the variance that
// is reported is a weighted sum of the sampled one and of what those errors would add. `npm run fit -- calibration`
// fits the weights, which are kept as logarithms.

import type { DetailHints, ImagingModel } from '../model/imaging-model.ts';
import { isPredicted, smoothedShare } from '../model/imaging-model.ts';
import { blurWidth, PIXEL_VARIANCE } from '../model/optics/blur-shape.ts';
import type { Optics } from '../model/optics/optics.ts';
import { axesOf } from '../model/optics/spread.ts';
import { traitsOf } from '../model/prior/priors.ts';
import fitted from './calibration.json' with { type: 'json' };

/** Each is a variance at every pixel. See `error-terms.ts`. */
export type ErrorTerm = 'sampled' | 'nearby' | 'blur' | 'motion' | 'slope' | 'noise';
export type TermWeights = Readonly<Record<ErrorTerm, number>>;
export type Calibration = Readonly<typeof fitted>;

/** What the weights depend on. Variances are in frame pixels². */
export interface Conditions extends DetailHints {
  readonly scale: number;
  /** The optics' variance less any disc's or stretch's, which pass fine detail in part. */
  readonly roundBlur: number;
  /** See `smoothedShare`. */
  readonly smoothed: number;
  readonly correlation: number;
  /** Up to 1: blur that was put down to the scene, and the part of it that may be the optics'. */
  readonly softness: number;
  readonly doubtfulSoftness: number;
  /** Each place of a bracket rests on one exposure's few frames. */
  readonly isBracket: boolean;
  readonly isPredicted: boolean;
}

const NO_HINTS: DetailHints = { finerInPlaces: 0, background: 0, allowedByEdges: 0, thinness: 0, wave: 0 };

function shapedVariance({ spread, disc }: Optics): number {
  const { longer, shorter } = axesOf(spread);
  return disc ** 2 / 4 + (longer - shorter) / 2;
}

export function conditionsOf(model: ImagingModel): Conditions {
  const { blur, noise, scale } = model;
  const softness = Math.min(1, blur.softness / scale ** 2);
  const ofOptics = (blurWidth(blur.shapes[0]) ** 2 - blur.softness) / scale ** 2 - PIXEL_VARIANCE;
  const hints = blur.hints ?? NO_HINTS;
  return {
    ...hints,
    scale,
    roundBlur: Math.max(0, ofOptics - (blur.optics ? shapedVariance(blur.optics) : 0)),
    smoothed: smoothedShare(noise),
    correlation: noise.residualCorrelation,
    softness,
    doubtfulSoftness: blur.basis === null ? 0 : softness / (1 + hints.wave),
    isBracket: Boolean(model.bracket),
    isPredicted: isPredicted(model),
  };
}

/** The fit has seen few stacks past these, so their effects are taken to grow no further. */
const MOST = { scale: 4, finerInPlaces: 0.4, roundBlur: 0.6 };

export function weighTerms(conditions: Conditions, logs: Calibration): TermWeights {
  const { smoothed, correlation, softness, doubtfulSoftness } = conditions;
  const enlargement = Math.min(conditions.scale, MOST.scale) / 2;
  const missed =
    logs.byScale * Math.log(Math.max(1, enlargement)) +
    // Both are signs of one cause.
    Math.max(logs.bySmoothing * smoothed ** 2, logs.byVideo * Number(conditions.isPredicted)) +
    logs.byFinerPlaces * Math.min(conditions.finerInPlaces, MOST.finerInPlaces) +
    logs.byBackground * conditions.background * (1 - softness) +
    logs.byEdges * conditions.allowedByEdges +
    logs.byThinness * conditions.thinness +
    logs.bySoftness * (softness - doubtfulSoftness) +
    logs.byBlur * Math.min(conditions.roundBlur, MOST.roundBlur) ** 2 +
    logs.byBracket * Number(conditions.isBracket);
  // Errors that frames share are of place, as far as they are not a codec's.
  const slip = correlation * (1 - smoothed) ** 2 * enlargement;
  return {
    sampled: Math.exp(missed + logs.sampled),
    nearby: Math.exp(missed + logs.nearby),
    blur: Math.exp(logs.blur),
    motion: Math.exp(logs.motion),
    // A scene that was taken to be soft may be a sharp one under soft optics, with all its texture unseen.
    slope: Math.exp(logs.sharedSlip) * slip + Math.exp(logs.softness) * doubtfulSoftness ** 2,
    noise: Math.exp(logs.sharedNoise) * correlation,
  };
}

/** The other priors' weights do not come from the mean, so their sampled variance stands as it is. */
export function weightsFor(model: ImagingModel): TermWeights {
  const weights = weighTerms(conditionsOf(model), fitted);
  return traitsOf(model).isLearnt ? weights : { ...weights, sampled: 1, nearby: 0 };
}
