// Codecs, demosaicing and what the mesh misses make errors that pixels and frames share. Those do not average out,
// and the estimate takes much of them for detail. So such pixels count as less than one measurement each.

import { framesAsNear, isCautious } from '../../model/caution.ts';
import type { Exposure } from '../../model/exposure.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import type { ResidualProducts } from './residual-products.ts';

/** Errors are taken to be shared among up to this many frames in a row. */
const LONGEST_RUN = 12;
/** Two frames of such a run are on average this much as alike as two successive ones. */
const LIKENESS_IN_RUN = 0.6;
/** Coarse detail sees the square of the noise's gain along one axis, and fine detail less. */
const SPATIAL_POWER = 1.5;
/** Correlations below this are left alone: chance and the fit itself make as much. */
const NEGLIGIBLE = 0.04;
/** Measured on real videos. See `worthByNearness`. */
const COST_OF_SURPLUS = 96;
const IN_TIME_OF_DRIFT = 0.4;

/** How the errors of successive frames correlate, and those of neighbouring pixels. */
export interface ResidualCorrelation {
  readonly inTime: number;
  readonly inSpace: number;
}

export function correlationOf(products: ResidualProducts, { exposures, bracket }: ImagingModel): ResidualCorrelation {
  // The residuals of K independent frames correlate by −1 / (K − 1), since the estimate is their mean. In a bracket
  // each place rests on one exposure, and the next frame has hardly any part in it.
  const byChance = bracket ? 0 : -1 / (exposures.length - 1);
  const notable = (correlation: number): number => Math.max(0, correlation - NEGLIGIBLE) || 0;
  return {
    inTime: notable((products.ofNextFrame / products.ofFrame - byChance) / (1 - byChance)),
    inSpace: notable(products.ofNeighbours / products.ofPixel),
  };
}

/**
 * A cautious model has already charged each place for the errors that stand out. A scene that slowly changes leaves faint,
 * smooth ones, which add up. So once the nearest frames have filled the output's grid, each further one counts for less.
 */
function worthByNearness(model: ImagingModel, exposure: number, { inTime, inSpace }: ResidualCorrelation): number {
  const pixels = model.scale ** 2;
  const surplus = Math.max(0, framesAsNear(model, exposure) / pixels - 1);
  // A phone's noise is smooth too, but it is new in every frame, and averages out.
  const drift = inSpace * Math.min(1, inTime / IN_TIME_OF_DRIFT);
  // The larger the scale, the more of the error is missing detail, which further frames still bring.
  return 1 / (1 + (COST_OF_SURPLUS * drift * surplus) / pixels);
}

/** The exposures, each with what its pixels are worth. */
export function withIndependence(model: ImagingModel, correlation: ResidualCorrelation): Exposure[] {
  const { inTime, inSpace } = correlation;
  const { exposures, reference, view } = model;
  if (isCautious(model))
    return exposures.map((exposure, index) => ({
      ...exposure,
      independence: worthByNearness(model, index, correlation),
    }));
  const ofPixel = (1 + 2 * inSpace) ** -SPATIAL_POWER;
  const ofFrame = 1 / (1 + inTime * Math.min(exposures.length - 1, LONGEST_RUN) * LIKENESS_IN_RUN);
  // What the other frames share is mostly their difference from the reference, which is right by definition.
  return exposures.map((exposure, index) => ({
    ...exposure,
    independence: ofPixel * (index === reference && view === 'reference' ? 1 : ofFrame),
  }));
}
