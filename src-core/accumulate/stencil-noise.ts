// Noise of covariance SᵀWnS, for sums whose frames are no longer at hand. With D its row sums, M = D^(−½) SᵀWnS D^(−½)
// has its eigenvalues between 0 and 1, so a polynomial in M can stand for its square root. The noise is D^½ √M z.

import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import { sumOf } from '../numeric/statistics.ts';
import type { Stencil } from './stencil.ts';

/** The variance is then right to 3% in the finest wave that a spline passes, and far more closely in the others. */
const DEGREE = 20;
/** In frame pixels' weights. It keeps the rounding errors of a place that has no data from counting as its data. */
const LEAST_DENSITY = 1e-3;

/** Chebyshev's coefficients for √λ on [0, 1]. The nodes include 0, so a wave that no frame sees gets no noise. */
const COEFFICIENTS = ((): number[] => {
  const orders = Array.from({ length: DEGREE + 1 }, (_, order) => order);
  const share = (order: number): number => (order % DEGREE === 0 ? 0.5 : 1);
  const angles = orders.map((node) => (Math.PI * node) / DEGREE);
  return orders.map(
    (order) =>
      ((2 * share(order)) / DEGREE) *
      sumOf(angles, (angle, node) => share(node) * Math.cos(angle / 2) * Math.cos(order * angle)),
  );
})();

/** Turns white noise into noise whose covariance is the stencil, in place. `density` holds the stencil's row sums. */
export function shapeNoise(planes: Planes, noise: Pointer, stencil: Pick<Stencil, 'apply'>, density: Pointer): void {
  planes.borrow(5, ([floored, inverse, product, ...pair]) => {
    // Each term is kept times D^(−½), which leaves one scaling in each step.
    let [before, present] = pair;
    planes.fill(inverse, 1);
    planes.clamp(floored, density, 0, Number.POSITIVE_INFINITY);
    planes.combine(floored, 1, floored, LEAST_DENSITY, inverse);
    planes.divide(inverse, inverse, floored);
    planes.squareRoot(present, inverse);
    planes.multiply(present, present, noise);
    planes.scale(noise, COEFFICIENTS[0], present);
    for (let order = 1; order <= DEGREE; order++) {
      const twice = order === 1 ? 1 : 2;
      stencil.apply(product, present);
      planes.combine(before, -1, before, -twice, present);
      planes.multiply(product, product, inverse);
      planes.combine(before, 1, before, 2 * twice, product);
      [before, present] = [present, before];
      planes.combine(noise, 1, noise, COEFFICIENTS[order], present);
    }
    planes.multiply(noise, noise, floored);
  });
}
