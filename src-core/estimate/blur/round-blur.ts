// Frames cannot tell soft optics from a soft scene: every measure finds only their sum. Three are asked, which fail
// in different ways, and the softness of a sharp scene is taken off. Variances are in frame pixels².

import { clamp } from '../../numeric/statistics.ts';
import type { EdgeProfile } from './halos.ts';

export interface BlurEstimates {
  /** The round blur at which the evidence peaks. */
  readonly evidence: number;
  readonly edges: EdgeProfile | null;
  /** The round blur that fits the spectrum. */
  readonly spectrum: number | null;
  /** The share of its contrast by which undoing one pixel² of blur would change the picture. */
  readonly roughness: number;
  /** The correlation of the errors of successive frames, or of neighbouring pixels. */
  readonly residualCorrelation: number;
}

export interface RoundBlur {
  readonly variance: number;
  /** The standard deviation of its error. */
  readonly deviation: number;
}

/** In output pixels²: sharp photographs look this soft, about twice as much as a pixel's own area makes them. */
const SCENE_SOFTNESS = 0.2;
/** Halos, as shares of an edge's slope: one as faint as sharp photographs have, and one that is never allowed. */
const FAINT_HALO = 0.1;
const VISIBLE_HALO = 0.15;
/** Past this blur, noise makes halos early, since undoing it amplifies the noise by far more. */
const NOISY_HALOS = 0.36;
/** Print and filaments are thin. Their power does not fall off like a photograph's, which hides blur. */
const THINNESS = { steps: 0.2, marks: 0.5 };
const MOST_HIDDEN = 0.065;
/** And beside one of them, the next one's edge passes for part of a halo. */
const HALO_BESIDE_MARKS = 0.18;
/** Errors that frames share, such as motion that was not followed, smear the merged picture by up to this much. */
const SHARED_SMEAR = 0.18;
/** Scenes differ in softness by this much, and a measure errs by this share of what it finds. */
const SCENE_DEVIATION = 0.04;
const RELATIVE_DEVIATION = 0.15;
/** The spectrum tells a round blur only from this width on, and the evidence errs more with width. */
const WIDE_BLUR = 0.25;
/** What the edges count for. Those that are soft by nature hide their halos, and too much costs more than too little. */
const SHARE_OF_EDGES = { lower: 0.65, higher: 0.15 };

/**
 * Deblurring a photograph changes it little, away from its edges. If a wide blur would change all of it by more than
 * this share, the scene is made of blobs or ripples that may be real.
 */
const GREATEST_CHANGE = 0.15;

function agree({ evidence, edges, spectrum }: BlurEstimates, softness: number): { variance: number; gap: number } {
  // A scene of soft swells looks to the evidence like a wide blur, but its spectrum lacks a blur's sudden fall.
  const withSpectrum = (found: number): number =>
    Math.min((evidence + found) / 2, 1.5 * Math.max(0, found) + WIDE_BLUR);
  const byPower = (spectrum !== null && evidence > WIDE_BLUR ? withSpectrum(spectrum) : evidence) - softness;
  if (!edges) return { variance: byPower, gap: softness };
  const onset = (depth: number): number => edges.onset(depth) * (1 + 3 * Math.max(0, edges.onset(depth) - NOISY_HALOS));
  const gap = Math.abs(onset(FAINT_HALO) - byPower);
  const marks = clamp((edges.thinness - THINNESS.steps) / (THINNESS.marks - THINNESS.steps), 0, 1);
  const hidden = marks === 1 ? clamp(evidence - (spectrum ?? evidence), 0, MOST_HIDDEN) : 0;
  const ofMarks = Math.min(onset(HALO_BESIDE_MARKS), evidence - softness / 2 + hidden);
  const share = SHARE_OF_EDGES[onset(FAINT_HALO) < byPower ? 'lower' : 'higher'] * Number(byPower < 2 * WIDE_BLUR);
  const ofSteps = Math.min(byPower + share * (onset(FAINT_HALO) - byPower), onset(VISIBLE_HALO));
  return { variance: ofSteps + marks * (ofMarks - ofSteps), gap };
}

/** The blur to undo. Too much leaves halos, and too little only softness: what is held back becomes deviation. */
export function inferRoundBlur(estimates: BlurEstimates, scale: number): RoundBlur {
  const { variance, gap } = agree(estimates, SCENE_SOFTNESS / scale ** 2);
  const safe = Math.max(WIDE_BLUR, GREATEST_CHANGE / estimates.roughness);
  const withheld = SHARED_SMEAR * estimates.residualCorrelation + Math.max(0, variance - safe);
  return {
    // Frames that look sharper than their own pixels allow are believed.
    variance: Math.max(Math.min(0, estimates.evidence), variance - withheld),
    deviation: Math.hypot(
      SCENE_DEVIATION,
      RELATIVE_DEVIATION * variance,
      Math.min(gap, variance + SCENE_DEVIATION) / 2,
      withheld / 2,
    ),
  };
}
