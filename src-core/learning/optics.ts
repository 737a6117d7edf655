// Frames cannot tell soft optics from a soft scene: the evidence finds only their sum. What is known of optics and
// of scenes shares it out. Variances are in frame pixels², unless they say otherwise.
import { opticsVariance, type SeparableShape } from '../optics/blur-taps.ts';

export interface ApparentBlur {
  readonly variance: number;
  /** How far the scene lacks coarse detail beside the prior's idea of a scene, as print and star fields do. */
  readonly flatness: number;
  /** The share by which undoing one output pixel² of blur would change the picture's contrast. */
  readonly roughness: number;
  /** How many times more the frames differ from one another, over a few pixels, than white noise would. */
  readonly discord: number;
  /** From 0 where the frames' pixels fall evenly between one another's, to 1 where they all coincide. */
  readonly bunching: number;
}

/** Optics have a log-normal width, with this median in frame pixels and these deviations in its logarithm. */
const USUAL_OPTICS = 0.38;
const OPTICS_SPREAD = { sharper: 0.35, softer: 0.55 };
/** Sharp scenes look this soft, in output pixels², and differ from one another by `SCENE_SPREAD`. */
const USUAL_SOFTNESS = 0.16;
const SCENE_SPREAD = 0.045;
/** This share of scenes is smooth by nature, with a softness that is even in its logarithm over this range. */
const SMOOTH_SHARE = 0.08;
const SMOOTH_RANGE = [0.05, 10];
/** A scene with more fine detail than the prior expects hides part of the blur: this much for each unit of flatness. */
const HIDDEN_BY_FLATNESS = 0.45;
const MOST_HIDDEN = 0.06;
/**
 * Frames that sample the same places cannot tell fine detail from their own differences, and deblurring turns those
 * into ripples. So it is held back as they grow past this discord.
 */
const HARMLESS_DISCORD = 2;
const WITHHELD_BY_DISCORD = 0.05;
const MOST_WITHHELD = 0.15;
/**
 * Deblurring a photograph changes it little, away from its edges. If it would change the whole picture by more than
 * this share, the scene is made of blobs or ripples that may be real, and only a safe amount is undone.
 */
const GREATEST_CHANGE = 0.11;
const SAFE_VARIANCE = 0.16;
/** That guard comes in over this range of the apparent variance. Below it no scene is mistaken for much blur. */
const SUSPECT_RANGE = [0.35, 0.5];
/** Near zero the posterior is squeezed, but the errors that scenes cause are not, and they have long tails. */
const LEAST_DOUBT = 0.06;
/** The prior takes this share of the scene's softness, since erring towards a rough scene keeps the deviation honest. */
const SOFTNESS_SHARE = 0.7;
/** In output pixels². */
const GREATEST_SOFTNESS = 4;

const normalDensity = (offset: number, spread: number): number =>
  Math.exp(-0.5 * (offset / spread) ** 2) / (spread * Math.sqrt(2 * Math.PI));

const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

export interface Optics {
  readonly variance: number;
  /** The standard deviation of that variance's error. */
  readonly doubt: number;
}

/** The posterior mean and deviation of the optics' variance. */
function expectOptics({ variance, flatness }: ApparentBlur, scale: number): Optics {
  const hidden = Math.min(HIDDEN_BY_FLATNESS * flatness, MOST_HIDDEN, Math.abs(variance));
  const usual = USUAL_SOFTNESS / scale ** 2;
  const spread = Math.hypot(SCENE_SPREAD, 0.1 * variance, hidden / 2);
  const moments = [0, 0, 0];
  for (let sigma = 0.02; sigma < 4; sigma *= 1.02) {
    const softness = variance + hidden - sigma ** 2;
    const smooth = softness > SMOOTH_RANGE[0] ? 1 / (softness * Math.log(SMOOTH_RANGE[1] / SMOOTH_RANGE[0])) : 0;
    const likelihood = (1 - SMOOTH_SHARE) * normalDensity(softness - usual, spread) + SMOOTH_SHARE * smooth;
    const rarity = Math.log(sigma / USUAL_OPTICS) / OPTICS_SPREAD[sigma < USUAL_OPTICS ? 'sharper' : 'softer'];
    for (const power of [0, 1, 2]) moments[power] += likelihood * normalDensity(rarity, 1) * sigma ** (2 * power);
  }
  const mean = moments[1] / moments[0];
  return {
    // Frames that look sharper than any optics allow are believed.
    variance: Math.min(mean, Math.max(variance, 2.5 * variance)),
    doubt: Math.max(LEAST_DOUBT, Math.sqrt(moments[2] / moments[0] - mean ** 2)),
  };
}

/** The optics to deblur by. Too much rings, while too little only leaves softness: what is held back becomes doubt. */
export function inferOptics(apparent: ApparentBlur, scale: number): Optics {
  const { variance, doubt } = expectOptics(apparent, scale);
  const safe = Math.max(SAFE_VARIANCE, GREATEST_CHANGE / (apparent.roughness * scale ** 2));
  const suspicion = clamp((apparent.variance - SUSPECT_RANGE[0]) / (SUSPECT_RANGE[1] - SUSPECT_RANGE[0]), 0, 1);
  const forBlobs = suspicion * Math.max(0, variance - safe);
  const forDiscord = apparent.bunching * WITHHELD_BY_DISCORD * (apparent.discord - HARMLESS_DISCORD);
  const withheld = clamp(forBlobs + clamp(forDiscord, 0, MOST_WITHHELD), 0, variance);
  return { variance: variance - withheld, doubt: Math.hypot(doubt, withheld) };
}

/** What the optics leave of the apparent blur goes to the scene's prior. */
export function withSoftness(optics: SeparableShape, apparent: ApparentBlur, scale: number): SeparableShape {
  const left = Math.max(0, apparent.variance - opticsVariance(optics, scale)) * scale ** 2;
  return { ...optics, softness: Math.min(GREATEST_SOFTNESS, SOFTNESS_SHARE * left) };
}
