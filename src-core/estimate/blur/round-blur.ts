// Frames show only the sum of the optics' blur and the scene's own softness. A scene is taken to be either sharp, and
// then nearly all of that sum is the optics', or soft, and then it says nothing of them:
//
//   if sharp = the lesser, smoothly, of (the evidence's blur − a sharp scene's softness) and what the edges allow
//   blur     = (1 − chance of a soft scene) · if sharp + that chance · the usual blur
//
// Variances are in frame pixels². `npm run fit -- blur` fits the numbers.

import type { DetailHints } from '../../model/imaging-model.ts';
import { PIXEL_VARIANCE } from '../../model/optics/blur-shape.ts';
import { clamp, logistic, sumOf } from '../../numeric/statistics.ts';
import type { ResidualCorrelation } from '../noise/independence.ts';
import fitted from './round-blur.json' with { type: 'json' };

/** What the frames show of the blur that is left once any disc or oval is undone. */
export interface BlurWitnesses {
  /** The round blur at which the evidence peaks. */
  readonly evidence: number;
  /** How much can be undone before the strong edges show a faint halo, and a plain one, and the very strongest a plain one. */
  readonly halos: readonly [faint: number, plain: number, strongest: number] | null;
  /** Near 1 where the strongest edges are of thin marks, and 0 for steps. */
  readonly thinness: number;
  /** Well above 0 where such marks make up the picture, and hide blur from the evidence. See `whiteness.ts`. */
  readonly whiteness: number;
  /** How much the fineness of detail differs from place to place, as between a subject and its background. */
  readonly unevenness: number;
  /** How much finer the detail is in the places that have most of it than in the whole, as a logarithm. */
  readonly finerInPlaces: number;
  /** From 0, where the spectrum is a photograph's, to 1 where it is a few peaks, as of stripes or a grid. */
  readonly periodicity: number;
  /** See `ovalnessOf`. */
  readonly ovalness: number;
  /** Errors that frames share smear their merged picture, and a codec that leaves pixels' errors alike has smoothed it. */
  readonly correlation: ResidualCorrelation;
  /** Two signs of a codec. It has smoothed the frames, and undoing that brings back its blocks and no detail. */
  readonly smoothed: number;
  readonly isPredicted: boolean;
  /** Parts move on their own, so thin marks may be a caption that stays put, whose strokes have a width of their own. */
  readonly hasParts: boolean;
  /** The deviation of the merged frames' noise, over the scene's contrast. */
  readonly noise: number;
  readonly scale: number;
}

export interface RoundBlur {
  readonly variance: number;
  /** The standard deviation of its error. */
  readonly deviation: number;
  readonly chanceOfSoftScene: number;
}

export type BlurNumbers = Readonly<typeof fitted>;

const RANGE = [-0.04, 3] as const;
/** Evidence that is further than this from the edges is of a soft scene. */
const MOST_OVERRULED = 0.4;
/** The prior: the usual blur, that of very sharp optics, and the softness of a sharp scene in output pixels². */
const USUAL_BLUR = 0.08;
const SHARP_OPTICS = 0.05;
const SHARP_SCENE = 0.12;
/** What is usual in photographs, from which the witnesses are measured. */
const USUAL = {
  wideBlur: 0.22,
  unevenness: 0.2,
  finerInPlaces: 0.06,
  coarserInPlaces: 0.1,
  thinness: 0.2,
  noise: 0.015,
  allowedByEdges: 0.35,
} as const;
/** From the most that photographs usually have, to the least of print and strands. */
const TOWARDS_MARKS = { thinness: [0.35, 0.6], whiteness: [0.05, 0.3] } as const;
const WHITEST_SOFT_SCENE = 0.5;
/** How quickly one of two cases takes over from the other, for each unit of a blur's logarithm. */
const STEEPNESS = { ofEdges: 8, ofSoftScene: 14 } as const;

/** Past this, places differ for some other reason than a background. */
const MOST_BACKGROUND = 0.4;

/** Either of these alone accounts for half of how places differ: noise, and motion that was followed only in some. */
const CONFUSING = { noise: 0.05, inTime: 0.15 } as const;

/** Blurs are compared by the logarithm of the whole, with the sensor's pixel. */
export const logWidth = (variance: number): number => Math.log(clamp(variance, ...RANGE) + PIXEL_VARIANCE);

/** max(0, value), rounded at its corner. */
const ramp = (value: number, steepness: number): number => Math.log1p(Math.exp(steepness * value)) / steepness;

const shareOf = (value: number, [none, all]: readonly number[]): number => clamp((value - none) / (all - none), 0, 1);

/** How far a difference between places can be put down to the scene. */
function clarityOf({ noise, correlation }: BlurWitnesses): number {
  return 1 / (1 + (noise / CONFUSING.noise) ** 2 + (correlation.inTime / CONFUSING.inTime) ** 2);
}

const backgroundOf = ({ unevenness }: BlurWitnesses): number => ramp(unevenness - USUAL.unevenness, 30);

const sharpestPlacesOf = (witnesses: BlurWitnesses): number =>
  clarityOf(witnesses) * ramp(witnesses.finerInPlaces - USUAL.finerInPlaces, 60);

const widenessOf = ({ evidence }: BlurWitnesses): number => Math.max(0, logWidth(evidence) - logWidth(USUAL.wideBlur));

/** From 0 for a photograph to 1 for print, or strands. */
export function marksIn(witnesses: BlurWitnesses, numbers: BlurNumbers = fitted): number {
  if (witnesses.hasParts) return 0;
  // Wires, beads and blobs are thin too, but only marks whiten the whole picture, evenly, and narrow the evidence.
  const doubt = numbers.marksByWideness * widenessOf(witnesses) + numbers.marksByBackground * backgroundOf(witnesses);
  const spread = shareOf(witnesses.whiteness, TOWARDS_MARKS.whiteness) / Math.exp(doubt);
  return shareOf(witnesses.thinness, TOWARDS_MARKS.thinness) * (1 - clarityOf(witnesses) * (1 - spread));
}

/** The logarithms of the two widths that a sharp scene allows. */
function widthsIfSharp(witnesses: BlurWitnesses, numbers: BlurNumbers): number[] {
  const { evidence, halos, correlation, noise, scale } = witnesses;
  const wideness = widenessOf(witnesses);
  const marks = marksIn(witnesses, numbers);
  const bias =
    numbers.byBackground * backgroundOf(witnesses) +
    numbers.byCodec * correlation.inSpace +
    numbers.byNoise * wideness * clamp(Math.log(noise / USUAL.noise), -2, 2);
  const softness = (SHARP_SCENE + numbers.smear * correlation.inTime) / scale ** 2;
  // Thin marks have more power than a photograph in each octave past the frames' own.
  const hidden = numbers.hiddenByMarks * marks * Math.log2(clamp(scale, 1.5, 4));
  const byEvidence = logWidth(Math.exp(logWidth(evidence) - bias) - PIXEL_VARIANCE - softness + hidden);
  // A mark that is thinner than the blur is a picture of it.
  const byMarks = numbers.shownByMarks * marks * (logWidth(halos?.[1] ?? evidence) - byEvidence);
  const byEdges = sumOf(halos ?? [evidence], logWidth) / (halos?.length ?? 1);
  // Beside a thin mark, the next one's edge passes for a halo, so there the edges bound little.
  return [byEvidence + byMarks, byEdges + numbers.edges + numbers.edgesByWideness * wideness + marks / 2];
}

/** Wide blobs look thin, so thinness lowers the width from which a scene is likely to be soft. */
function chanceOfSoftScene({ evidence, thinness }: BlurWitnesses, numbers: BlurNumbers): number {
  const bias = numbers.soft + numbers.softByThinness * clamp(thinness, 0, TOWARDS_MARKS.thinness[1]);
  return logistic(STEEPNESS.ofSoftScene * (logWidth(evidence) + bias));
}

export function inferRoundBlur(witnesses: BlurWitnesses, numbers: BlurNumbers = fitted): RoundBlur {
  const [byEvidence, byEdges] = widthsIfSharp(witnesses, numbers);
  const ifSharp = Math.exp(byEvidence - ramp(byEvidence - byEdges, STEEPNESS.ofEdges)) - PIXEL_VARIANCE;
  const chance = chanceOfSoftScene(witnesses, numbers);
  // In dense detail the next edge can pass for a halo, so the evidence may be right where the edges overruled it.
  const overruled = Math.min(MOST_OVERRULED, Math.exp(byEvidence) - PIXEL_VARIANCE - ifSharp);
  const spreadIfSharp = Math.hypot(
    numbers.deviation,
    numbers.deviationByBlur * (ifSharp + PIXEL_VARIANCE),
    numbers.deviationByEdges * overruled,
  );
  // Undoing too much blur costs most where there is most detail, so those places have the last word.
  const restraint =
    numbers.bySharpestPlaces * sharpestPlacesOf(witnesses) +
    Math.max(
      numbers.bySmoothing * clarityOf(witnesses) * witnesses.smoothed ** 2,
      numbers.byVideo * Number(witnesses.isPredicted),
    );
  const likely = (1 - chance) * ifSharp + chance * USUAL_BLUR;
  // Stripes say nothing of the blur, and undoing too much would multiply their contrast.
  const mean = logWidth(likely - witnesses.periodicity * Math.max(0, likely - SHARP_OPTICS)) - restraint;
  return {
    // Only the evidence can show that frames are sharper than their own pixels allow.
    variance: Math.max(Math.min(0, witnesses.evidence), Math.exp(mean) - PIXEL_VARIANCE),
    deviation: Math.sqrt(
      (1 - chance) * spreadIfSharp ** 2 +
        chance * numbers.deviationIfSoft ** 2 +
        // Blur only lowers a wave's contrast, which could as well be the scene's own. It does so exponentially, and the
        // map goes by the slope alone, so this deviation is wider than any likely blur.
        witnesses.periodicity * numbers.deviationIfPeriodic ** 2 +
        chance * (1 - chance) * (ifSharp - USUAL_BLUR) ** 2,
    ),
    chanceOfSoftScene: chance,
  };
}

const waveIn = ({ whiteness }: BlurWitnesses): number => Math.max(0, whiteness - WHITEST_SOFT_SCENE);

/** How much of the apparent blur to take as the scene's own softness, if the optics have this variance. */
export function inferSoftness(witnesses: BlurWitnesses, variance: number, numbers: BlurNumbers = fitted): number {
  const share = clamp(chanceOfSoftScene(witnesses, numbers) + numbers.softnessIfSharp, 0, 1);
  // A lone wave lacks finer detail too. As a softened sharp one it would have a vast contrast, and take minutes to solve.
  return (share * Math.max(0, witnesses.evidence - variance)) / (1 + waveIn(witnesses));
}

export function hintsIn(witnesses: BlurWitnesses, variance: number): DetailHints {
  const { halos, thinness, finerInPlaces, correlation, smoothed, isPredicted } = witnesses;
  // A codec, and motion that was not followed, also leave some places smooth, and there they do hide detail.
  const ofScene =
    (isPredicted ? 0 : Math.max(0, 1 - 2 * smoothed)) / (1 + (correlation.inTime / CONFUSING.inTime) ** 2);
  return {
    finerInPlaces: sharpestPlacesOf(witnesses) + ofScene * clamp(finerInPlaces + USUAL.coarserInPlaces, -0.5, 0),
    background: ofScene * Math.min(MOST_BACKGROUND, backgroundOf(witnesses)),
    thinness: ofScene * clamp(thinness - USUAL.thinness, 0, 0.6),
    allowedByEdges: halos
      ? ofScene * clamp(logWidth(halos[1]) - logWidth(variance) - USUAL.allowedByEdges, -0.4, 0.4)
      : 0,
    wave: waveIn(witnesses),
  };
}
