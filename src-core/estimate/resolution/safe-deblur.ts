// Under the model, the noise in the mean is only a part of the posterior's variance. If the halves show more, the
// frames' noise is not what the model takes it for, and undoing the blur has amplified it.

import type { ImagingModel } from '../../model/imaging-model.ts';
import { indexOfLeast } from '../../numeric/statistics.ts';
import type { HalvesSums } from '../../uncertainty/halves.ts';
import type { RingSums } from '../../uncertainty/ring-correlation.ts';
import { RINGS_PER_CYCLE, whitening } from '../../uncertainty/ring-correlation.ts';
import { withDeblur } from '../blur/given-blur.ts';

const SHARES: readonly number[] = [1, 0.75, 0.5, 0.25, 0];

/** Σ g² noise + (1 − g)² signal, over the rings, where g is the gain of the blur that is left in. */
function squaredError({ first: ofMean, second: ofNoise }: RingSums, { blur, scale }: ImagingModel): number {
  let sum = 0;
  for (let ring = 1; ring < ofMean.length; ring++) {
    const frequency = (2 * Math.PI * ring) / (RINGS_PER_CYCLE * scale);
    const gain = Math.exp(-0.5 * blur.retained * frequency ** 2);
    const signal = Math.max(0, ofMean[ring] - ofNoise[ring]);
    sum += (gain ** 2 * ofNoise[ring] + (1 - gain) ** 2 * signal) / whitening(frequency);
  }
  return sum;
}

/** The share of the blur to undo: all, or where the halves disagree beyond the intervals, what leaves the least error. */
export function safeDeblur(model: ImagingModel, noise: RingSums, squares: HalvesSums['squares']): number {
  if (!(squares.noise > squares.posterior)) return 1;
  return SHARES[indexOfLeast(SHARES.map((share) => squaredError(noise, withDeblur(model, share))))];
}
