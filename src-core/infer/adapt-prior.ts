import type { Pointer } from '../kernels/heap.ts';
import { heldExposures } from '../model/imaging-model.ts';
import { sumOf } from '../numeric/statistics.ts';
import type { ChannelPosterior } from './posterior.ts';

/** A place counts as unseen as its data falls below this share of one frame's: in a bracket, the shortest exposure's. */
const UNSEEN_BELOW_FRAMES = 0.1;

/** Learns wx from the mean. */
export function adaptPrior(
  { planes, data, prior, density, mean, centredDraw, precisions }: ChannelPosterior,
  phaseCoherence: readonly Pointer[],
): void {
  const [scale] = data.source.referenceToTile;
  const weakest = data.source.exposures.reduce((most, { usualPrecision = 1 }) => Math.min(most, usualPrecision), 1);
  const least = (UNSEEN_BELOW_FRAMES * weakest) / scale ** 2;
  planes.borrow(3, ([ones, unseen, noiseVariance]) => {
    planes.fill(ones, 1);
    planes.combine(unseen, 1, ones, -1 / least, density);
    planes.clamp(unseen, unseen, 0, 1);
    planes.combine(noiseVariance, precisions.noise, density, precisions.noise * least, unseen);
    planes.divide(noiseVariance, ones, noiseVariance);
    // Soft frames take no noise out of fine detail, so the prior must not count on them.
    const { sharpest } = data;
    planes.scale(noiseVariance, 1 / sharpest.share, noiseVariance);
    const share = sumOf(data.source.reading.lattices, ({ step }) => step ** -2);
    const frames = (data.streamed?.multiple ?? 1) * sumOf(heldExposures(data.source), ({ precision }) => precision);
    const usualNoiseVariance = scale ** 2 / (precisions.noise * share * frames);
    prior.adapt?.({
      mean,
      centredDraw,
      unseen,
      noiseVariance,
      usualNoiseVariance,
      phaseCoherence,
      blurVariance: sharpest.variance,
    });
  });
}
