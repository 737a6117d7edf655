import type { Rectangle } from '../image/picture.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import type { Random } from '../sampling/random.ts';

export type PriorKind = 'adaptive' | 'gradient' | 'laplacian';

/** Keeps the weights finite on an image with no gradient at all. */
const ENERGY_FLOOR = 1e-12;
/** In the tile's mean squared gradients. A hole may hide an edge, which adds up over distance as noise does not. */
const UNSEEN_DETAIL = 16;

/** The penalty Σ wx |D x|², where D takes forward differences or the five-point Laplacian. */
export class Prior {
  /** wx, always extended by one pixel. */
  readonly weights: Pointer;
  /** How many derivatives D takes. */
  readonly order: 1 | 2;

  constructor(
    private readonly planes: Planes,
    kind: PriorKind,
  ) {
    this.order = kind === 'laplacian' ? 2 : 1;
    this.weights = planes.create();
    planes.fill(this.weights, 1);
    planes.extend(this.weights, 1);
  }

  /** out = keep·out + gain·DᵀWxD x. */
  addTo(out: Pointer, keep: number, gain: number, image: Pointer): void {
    if (this.order === 1) {
      this.addSecondDifference(out, keep, gain, image);
      return;
    }
    this.planes.borrow(1, ([laplacian]) => {
      this.addSecondDifference(laplacian, 0, 1, image);
      this.addSecondDifference(out, keep, gain, laplacian);
    });
  }

  /** out += gain·Dᵀ(√wx z), for standard normal z. */
  addNoise(out: Pointer, gain: number, random: Random): void {
    const { planes } = this;
    planes.borrow(2, ([noise, root]) => {
      if (this.order === 2) {
        planes.drawWhite(noise, random);
        this.addSecondDifference(out, 1, gain, noise);
        return;
      }
      planes.squareRoot(root, this.weights);
      for (const axis of ['across', 'down'] as const) {
        planes.drawWhite(noise, random);
        planes.multiply(noise, noise, root);
        // Each difference takes from its own pixel and gives to the next. What passes the border folds back.
        const step = axis === 'across' ? 1 : planes.grid.stride;
        planes.combine(out, 1, out, -gain, noise);
        planes.kernels.combine(out + 4 * step, 1, out + 4 * step, gain, noise, planes.grid.length - planes.grid.stride);
      }
      planes.fold(out, 1);
    });
  }

  /** Σ wx |D x|² over an area. */
  penalty(image: Pointer, area: Rectangle): number {
    return this.planes.borrow(1, ([energy]) => {
      this.squareDerivative(energy, image);
      return this.planes.dotWithin(energy, this.weights, area);
    });
  }

  /** Σ ln wx over an area. */
  sumLogWeights(area: Rectangle): number {
    const { planes } = this;
    const corner = planes.at(this.weights, area.x, area.y);
    return Math.LN2 * planes.kernels.sumLogs(corner, area.width, area.height, planes.shape[2]);
  }

  /**
   * Learns wx = G₁(|D m|² + v)^(−3/4) from the mean m and one centred draw e, where v = G₃(wx |D e|²) / wx is the
   * posterior variance of the gradient. `unseen` rises to 1 where there is no data: m is smooth there only for want
   * of it, so ample detail is assumed.
   */
  adapt(mean: Pointer, deviation: Pointer, unseen: Pointer): void {
    const { planes, weights } = this;
    planes.borrow(2, ([energy, variance]) => {
      this.squareDerivative(energy, deviation);
      planes.multiply(energy, energy, weights);
      planes.smoothGaussian(variance, energy, 3);
      planes.divide(variance, variance, weights);
      this.squareDerivative(energy, mean);
      planes.combine(variance, 1, variance, 1, energy);
      planes.squareRoot(energy, energy);
      planes.combine(variance, 1, variance, (UNSEEN_DETAIL * planes.dot(energy, energy)) / planes.dimension, unseen);
      planes.smoothGaussian(energy, variance, 1);
      planes.kernels.weighEdges(planes.at(weights), planes.at(energy), ENERGY_FLOOR, ...planes.shape);
      planes.extend(weights, 1);
    });
  }

  private squareDerivative(out: Pointer, image: Pointer): void {
    const { planes } = this;
    if (this.order === 2) {
      this.addSecondDifference(out, 0, 1, image);
      planes.multiply(out, out, out);
      return;
    }
    planes.extend(image, 1);
    planes.kernels.squareGradient(planes.at(out), planes.at(image), ...planes.shape);
    planes.trim(image, 1);
  }

  private addSecondDifference(out: Pointer, keep: number, gain: number, image: Pointer): void {
    const { planes } = this;
    const weights = planes.at(this.weights);
    planes.extend(image, 1);
    planes.kernels.addGradientPenalty(planes.at(out), keep, gain, planes.at(image), weights, ...planes.shape);
    planes.trim(image, 1);
  }
}
