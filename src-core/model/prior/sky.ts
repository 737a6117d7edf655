import { GradientPrior } from './gradient.ts';
import type { PriorEvidence } from './prior.ts';

/**
 * A gradient's least variance, in that of the noise that the frames leave in a pixel. It stands for the stars that are
 * too faint to be sure of: smoothed away, they would cost the sky its depth. Set for the most faint stars found.
 */
const FAINT_STARS = 0.4;
/**
 * Squared gradients are averaged after so many square roots, which is nearly a geometric mean. In a plain mean, a bright
 * streak would free the dark sky beside it to ring.
 */
const ROOTS = 4;
/** What makes up for that, where the gradients are as even as a nebula's. */
const ROOT_BIAS = 1.5;

/** For what is left of a star field without its stars: forward differences, whose weights fall where it has structure. */
export class SkyPrior extends GradientPrior {
  /** The new weights are meant for γx = 1. */
  adapt({ mean, usualNoiseVariance }: PriorEvidence): void {
    const { planes, strength } = this;
    planes.borrow(3, ([ones, energy, variance]) => {
      planes.fill(ones, 1);
      this.squareGradient(energy, mean);
      planes.combine(energy, ROOT_BIAS, energy, FAINT_STARS * usualNoiseVariance, ones);
      for (let root = 0; root < ROOTS; root++) planes.squareRoot(energy, energy);
      planes.smoothGaussian(variance, energy, 2);
      for (let root = 0; root < ROOTS; root++) planes.multiply(variance, variance, variance);
      planes.divide(strength, ones, variance);
      planes.extend(strength, 1);
    });
  }
}
