import { leastNoiseOf } from '../model/caution.ts';
import { resultUnit } from '../model/developed.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { traitsOf } from '../model/prior/priors.ts';
import { drawPrecision, type GammaPrior } from '../sampling/gibbs.ts';
import type { Random } from '../sampling/random.ts';
import type { Settings } from '../settings/settings.ts';
import type { ChainTotals } from './chain.ts';
import type { Precisions } from './preconditioner.ts';
import type { Totals } from './round.ts';

/** A prior this much stronger than the data already makes the image flat; a stronger one only spoils float32. */
const STRONGEST_PRIOR = 2000;
/** With one frame nearly every pixel can be fitted, and what is left says little about the noise. */
const LEAST_SPARE_SHARE = 0.05;

/** The geometric mean of wx. γx times this is the precision of a typical gradient, which is what users see. */
export function typicalWeight({ logWeights, pixels }: Totals): number {
  return Math.exp(logWeights / pixels);
}

/** How many of the frames' pixels the mean has spent on fitting them. */
function spentFreedom({ noise }: Precisions, { effectiveDof, count }: Totals): number {
  return Math.min(noise * effectiveDof, (1 - LEAST_SPARE_SHARE) * count);
}

/** The noise's deviation as the residuals show it, whatever least one the model grants. */
export function residualNoise(present: Precisions, totals: Totals): number {
  return Math.sqrt(totals.squares / (totals.count - spentFreedom(present, totals))) || 0;
}

/** How γn and γx follow from the tiles' sums, in the engine's units. */
export class Hyperparameters {
  private readonly noisePrior: GammaPrior;
  private readonly imagePrior: GammaPrior;

  constructor(
    private readonly model: ImagingModel,
    settings: Settings,
    private readonly channel: number = 0,
  ) {
    const variance = resultUnit(model) ** 2;
    this.noisePrior = { shape: settings.gammaNShape, rate: settings.gammaNRate / variance };
    this.imagePrior = { shape: settings.gammaXShape, rate: settings.gammaXRate / variance };
  }

  /** From the first estimate, before anything was solved. */
  guess(totals: Totals): Precisions {
    const { count, squares, pixels, penalty } = totals;
    return this.limit(count / squares, (0.1 * Math.min(count, pixels)) / penalty, totals);
  }

  /** One step of evidence maximisation, from sums taken at `present`. */
  maximise(present: Precisions, totals: Totals): Precisions {
    const { count, squares, penalty } = totals;
    const { noisePrior, imagePrior } = this;
    const freedom = spentFreedom(present, totals);
    const noise = (count - freedom + 2 * noisePrior.shape) / (squares + 2 * noisePrior.rate);
    const image = (freedom + 2 * imagePrior.shape) / (penalty + 2 * imagePrior.rate * typicalWeight(totals));
    return this.limit(noise, image, totals);
  }

  /** The Gibbs step: γn and γx given x. `settled` holds the warm-up's last sums. */
  draw(random: Random, { count, squares, penalty }: ChainTotals, settled: Totals): Precisions {
    const imagePrior = { ...this.imagePrior, rate: this.imagePrior.rate * typicalWeight(settled) };
    const noise = drawPrecision(random, this.noisePrior, count, squares);
    // The sky's weights are set by its noise, and by no level that the frames could tell.
    const image = traitsOf(this.model).isForSky ? 1 : drawPrecision(random, imagePrior, settled.pixels - 1, penalty);
    return this.limit(noise, image, settled);
  }

  /** Keeps both finite for frames with no noise, no detail or no pixels. A NaN takes the limit. */
  private limit(noise: number, image: number, totals: Totals): Precisions {
    const atMost = (value: number, most: number): number => (value > 0 && value < most ? value : most);
    const limited = atMost(noise, (this.channel === 0 ? leastNoiseOf(this.model) : this.model.noise.least) ** -2);

    const density = Math.max(1, totals.count) / totals.pixels;
    return { noise: limited, image: atMost(image, (STRONGEST_PRIOR * limited * density) / typicalWeight(totals)) };
  }
}
