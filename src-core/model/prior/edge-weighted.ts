import { GradientPrior } from './gradient.ts';
import type { PriorEvidence } from './prior.ts';

/** Keeps the weights finite on an image with no gradient at all. */
const ENERGY_FLOOR = 1e-12;
/** In the tile's mean squared gradients. A hole may hide an edge, which adds up over distance as noise does not. */
const UNSEEN_DETAIL = 16;

/**
 * Forward differences under wx = G₁(|D m|² + v)^(−3/4), where v = G₃(wx |D e|²) / wx is the posterior variance of the
 * gradient. Where there is no data, ample detail is assumed.
 */
export class EdgeWeightedPrior extends GradientPrior {
  adapt({ mean, centredDraw, unseen }: PriorEvidence): void {
    const { planes, strength: weights } = this;
    planes.borrow(2, ([energy, variance]) => {
      this.squareGradient(energy, centredDraw);
      planes.multiply(energy, energy, weights);
      planes.smoothGaussian(variance, energy, 3);
      planes.divide(variance, variance, weights);
      this.squareGradient(energy, mean);
      planes.combine(variance, 1, variance, 1, energy);
      planes.squareRoot(energy, energy);
      planes.combine(variance, 1, variance, (UNSEEN_DETAIL * planes.dot(energy, energy)) / planes.dimension, unseen);
      planes.smoothGaussian(energy, variance, 1);
      planes.kernels.weighEdges(planes.at(weights), planes.at(energy), ENERGY_FLOOR, ...planes.shape);
      planes.extend(weights, 1);
    });
  }
}
