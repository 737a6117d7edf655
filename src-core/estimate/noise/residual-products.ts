import type { DataTerm } from '../../accumulate/data-term.ts';
import type { Observation, Splines } from '../../accumulate/observation.ts';
import { SPLINE_REACH } from '../../accumulate/stencil.ts';
import type { Rectangle } from '../../image/picture.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { advance } from '../../kernels/heap.ts';

/** Products of whitened residuals. Those of several tiles add up. */
export interface ResidualProducts {
  /** Of each pixel with itself, and with its neighbours across and down. */
  readonly ofPixel: number;
  readonly ofNeighbours: number;
  /** Of each frame, smoothed, with itself and with the next. */
  readonly ofFrame: number;
  readonly ofNextFrame: number;
}

/** Pairs of frames that are enough to tell. */
const MOST_PAIRS = 12;

/** How alike the residuals of neighbouring pixels are, and those of successive frames. */
export function measureResidualProducts(data: DataTerm, splines: Splines, core: Rectangle): ResidualProducts {
  const { planes: tile, observations, source } = data;
  const [lattice] = source.reading.lattices;
  const ordered = observations.filter((each) => each.lattice === lattice && each.exposure !== source.reference);
  const sums = { ofPixel: 0, ofNeighbours: 0, ofFrame: 0, ofNextFrame: 0 };
  const paint = (out: Pointer, observation: Observation): void => {
    const { planes, patch } = observation;
    planes.borrow(2, ([residual, roots]) => {
      observation.predict(residual, splines);
      observation.residual(residual, 0, residual);
      observation.expectResiduals(residual);
      patch.keepInside(roots, observation.trust, core);
      planes.scale(roots, observation.precision, roots);
      planes.squareRoot(roots, roots);
      planes.multiply(residual, residual, roots);
      const { stride, length } = planes.grid;
      sums.ofPixel += planes.dot(residual, residual);
      for (const step of [1, stride])
        sums.ofNeighbours += planes.kernels.dot(residual, advance(residual, step), length - step) / 2;
      tile.borrow(1, ([spread]) => {
        patch.spread(spread, residual);
        tile.fold(spread, SPLINE_REACH);
        tile.smoothGaussian(out, spread, 0.5 * source.referenceToTile[0] * lattice.step);
      });
    });
  };
  tile.borrow(2, ([first, second]) => {
    const step = Math.ceil(ordered.length / MOST_PAIRS);
    for (let index = 1; index < ordered.length; index += step) {
      paint(first, ordered[index - 1]);
      paint(second, ordered[index]);
      sums.ofFrame += (tile.dot(first, first) + tile.dot(second, second)) / 2;
      sums.ofNextFrame += tile.dot(first, second);
    }
  });
  return sums;
}
