// Widening a frame's blur by the covariance C adds ½ Σ Cᵢⱼ ∂ᵢ∂ⱼ of its prediction, so C follows by least squares.

import type { Splines } from '../../accumulate/observation.ts';
import { SPLINE_REACH } from '../../accumulate/stencil.ts';
import type { Rectangle } from '../../image/picture.ts';
import type { ChannelPosterior } from '../../infer/posterior.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { atPixel, Mixes, tapsAround } from '../../kernels/mixing.ts';

/** xx, xy and yy, and a gain, which would otherwise pass for blur. */
export const SOFTENING_TERMS = 4;

/** Half of ∂xx, ∂xy and half of ∂yy, as 3×3 filters. The fourth passes the image itself. */
const DERIVATIVES = [
  [0, 0, 0, 0.5, -1, 0.5, 0, 0, 0],
  [0.25, 0, -0.25, 0, 0, 0, -0.25, 0, 0.25],
  [0, 0.5, 0, 0, -1, 0, 0, 0.5, 0],
  [0, 0, 0, 0, 1, 0, 0, 0, 0],
];

/** For each of the terms, its splines. */
function withDerivatives({ planes, data }: ChannelPosterior, image: Pointer, work: (terms: Splines[]) => void): void {
  data.withSplines(image, (splines) =>
    planes.borrow(SOFTENING_TERMS * splines.length, (all) => {
      const groups = splines.map((spline, group) => {
        const terms = all.slice(SOFTENING_TERMS * group, SOFTENING_TERMS * (group + 1));
        new Mixes(DERIVATIVES).addTo(planes, terms.map(atPixel), tapsAround(spline, 1));
        for (const term of terms) planes.extend(term, SPLINE_REACH);
        return terms;
      });
      work(DERIVATIVES.map((_, term) => groups.map((terms) => terms[term])));
    }),
  );
}

/**
 * For each exposure, the normal equations of its change of blur in output pixels², each row with its right-hand side.
 * Those of several tiles add up. The same product on a posterior draw is taken off: the estimate lacks the detail
 * that the frames leave open, and without that every frame would look softer than it is.
 */
export function weighSoftening(posterior: ChannelPosterior, core: Rectangle): { equations: Float64Array }[] {
  const { data, mean, centredDraw } = posterior;
  const frames = data.source.exposures.map(() => ({
    equations: new Float64Array(SOFTENING_TERMS * (SOFTENING_TERMS + 1)),
  }));
  for (const image of [mean, centredDraw]) {
    withDerivatives(posterior, image, (terms) => {
      for (const observation of data.observations) {
        const { planes } = observation;
        const { equations } = frames[observation.exposure];
        planes.borrow(SOFTENING_TERMS + 3, ([residual, weights, weighted, ...columns]) => {
          for (const [term, column] of columns.entries()) observation.predict(column, terms[term]);
          if (image === mean) observation.residual(residual, 0, columns[3]);
          else planes.scale(residual, -1, columns[3]);
          observation.keepMeasured(weights, observation.weights, core);
          columns.forEach((column, row) => {
            planes.multiply(weighted, weights, column);
            [...columns, residual].forEach((other, index) => {
              equations[row * (SOFTENING_TERMS + 1) + index] += planes.dot(weighted, other);
            });
          });
        });
      }
    });
  }
  return frames;
}
