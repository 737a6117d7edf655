// Where the frames move as one rigid thing, all are trusted until they prove wrong, and share one noise. Motion that
// is found place by place is never exact, and its errors would pass for detail. So the model is then cautious: the
// reference makes the first estimate alone, and each place of each other frame must earn its weight.

import { sumOf } from '../numeric/statistics.ts';
import type { ImagingModel } from './imaging-model.ts';
import type { NoiseLaw } from './noise-law.ts';

/** No real frame obeys the model more closely than this: in the file's own levels, and as a share of the contrast. */
const LEAST_ERROR = { levels: 1.25, contrast: 0.005 };
/** In frame pixels: how far an edge may be from where the model puts it. */
const SLIP = 0.05;
/** The share of that which the reference has too, since the blur is never exact either. */
const SLIP_OF_REFERENCE = 0.4;

/** The share of both that stays where the residuals are independent, and the correlation that adds the whole again. */
const CAUTION = { least: 0.3, correlation: 0.4 };

/** Residuals that frames or pixels share are the model's own error. Where they share none, less of it is granted. */
export function cautionFor(residualCorrelation: number): number {
  return Math.min(1, CAUTION.least + residualCorrelation / CAUTION.correlation);
}

/** Up to so many frames, the estimate and the weights hide their errors, so clean residuals prove nothing. */
const FEWEST_TO_JUDGE = 3;

function cautionAmongFrames({ noise, exposures }: ImagingModel): number {
  const forFewness = Math.max(0, (FEWEST_TO_JUDGE - 1) / (exposures.length - 1) - CAUTION.least);
  return Math.min(1, noise.caution + forFewness);
}

/** The exposure that the others must agree with. The average view belongs to no frame, and nor does a sky. */
export function anchorOf({ view, sky, reference }: ImagingModel): number | null {
  return view === 'reference' && !sky ? reference : null;
}

/** How many frames are no further from the reference than this one. Frames beyond it do not change that. */
export function framesAsNear({ exposures, reference }: ImagingModel, exposure: number): number {
  const distance = Math.abs(exposure - reference);
  return 1 + Math.min(distance, reference) + Math.min(distance, exposures.length - 1 - reference);
}

export function isCautious(model: ImagingModel): boolean {
  return model.noise.robust && anchorOf(model) !== null && model.exposures.some(({ warp }) => warp.mesh);
}

/** The least deviation that the first channel's pixels are granted, in the engine's units. */
export function leastNoiseOf(model: ImagingModel): number {
  const { noise, units, colours } = model;
  if (!isCautious(model)) return noise.least;
  const grey = sumOf(colours.readings[0].mixes[0], (share) => share);
  return Math.max(
    noise.least,
    cautionAmongFrames(model) * grey * Math.max(LEAST_ERROR.levels * units.step, LEAST_ERROR.contrast),
  );
}

/** The share of a noise variance that stands for the model's own error. It falls fast, lest real noise be distrusted. */
export function modelErrorShare(model: ImagingModel, noiseVariance: number): number {
  return isCautious(model) ? Math.min(1, leastNoiseOf(model) ** 2 / noiseVariance) ** 2 : 0;
}

/** The law for one exposure's pixels. */
export function lawOf(model: ImagingModel, exposure: number, law: NoiseLaw, noiseVariance: number): NoiseLaw {
  if (!isCautious(model)) return law;
  const isReference = exposure === model.reference;
  const [share, caution] = isReference ? [SLIP_OF_REFERENCE, model.noise.caution] : [1, cautionAmongFrames(model)];
  const slip = ((model.exposures[exposure].usualPrecision ?? 1) * (caution * SLIP) ** 2) / noiseVariance;
  return { ...law, bySlope: share ** 2 * Math.max(law.bySlope, slip) };
}
