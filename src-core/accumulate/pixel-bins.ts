// Many frames put many pixels at nearly the same place. One pixel at their centroid, with all of their weight, says
// almost the same of the scene, and costs the stencil only one visit.

import type { Rectangle } from '../image/picture.ts';
import { divide } from '../image/regions.ts';
import { advance, type Pointer } from '../kernels/heap.ts';
import { Patch } from '../kernels/patch.ts';
import type { Planes } from '../kernels/planes.ts';
import { type BlurShape, leastWidth } from '../model/optics/blur-shape.ts';
import type { FrameSums } from './frame-sums.ts';
import type { Observation } from './observation.ts';

/** Along each axis, so many bins are enough: to a frame's pixel, or to the deviation of its blur. */
const ENOUGH = { toPixel: 3, toBlur: 1.5 };
/** Floats in a bin. See the kernels. */
const SUMS = 4;
/** Rows of bins that go to the sums together, and stay in the cache meanwhile. */
const STRIP = 32;

/** Sums of frames' pixels by where they fall on a tile. It lives in the caller's scope of the heap. */
export class PixelBins {
  /** Bins to one of the tile's pixels, along each axis. */
  private readonly fineness: number;
  private readonly whole: Rectangle;
  /** The first channel is kept as its residual, so the scene's curvature within a bin blurs nothing that is known. */
  private readonly bins: Pointer;
  /** The later channels' weighted values, laid out alike. */
  private readonly laterBins: Pointer;

  constructor(
    private readonly tile: Planes,
    scale: number,
    blur: BlurShape,
    private readonly channels: number,
  ) {
    this.fineness = Math.ceil(Math.min(ENOUGH.toPixel / scale, ENOUGH.toBlur / leastWidth(blur)));
    const [width, height] = [tile.grid.width * this.fineness, tile.grid.height * this.fineness];
    this.whole = { x: 0, y: 0, width, height };
    this.bins = tile.heap.allocate(SUMS * width * height);
    this.laterBins = tile.heap.allocate(channels > 1 ? SUMS * width * height : 0);
  }

  add({ planes, patch, values }: Observation, weights: Pointer, residual: Pointer): void {
    const { kernels, grid } = planes;
    const { width, height } = this.whole;
    planes.borrow(Math.min(2, this.channels), ([cells, weighted]) => {
      kernels.addToBins(this.bins, width, height, this.fineness, cells, weights, residual, patch.layout);
      for (const [index, later] of values.slice(1).entries()) {
        planes.multiply(weighted, weights, later);
        kernels.addToCells(advance(this.laterBins, index), weighted, cells, grid.length);
      }
    });
  }

  /** Adds each bin to the sums as one pixel. `spline` is what the residuals were taken from. */
  addTo(sums: FrameSums, spline: Pointer): void {
    const { tile, whole } = this;
    for (const strip of divide(whole, 1, Math.ceil(whole.height / STRIP)))
      tile.heap.scoped(() => this.addStrip(sums, spline, strip));
  }

  private addStrip(sums: FrameSums, spline: Pointer, strip: Rectangle): void {
    const patch = new Patch(this.tile, strip, { x: 0, y: 0, step: 1 }, true);
    const { planes } = patch;
    const { kernels, shape } = planes;
    const read = (bins: Pointer, part: number): Pointer => {
      const plane = planes.create();
      const first = advance(bins, SUMS * strip.y * strip.width + part);
      kernels.pickSamples(plane, first, 4, SUMS, 4 * SUMS * strip.width, ...shape);
      return plane;
    };
    const [weights, across, down, first] = Array.from({ length: SUMS }, (_, part) => read(this.bins, part));
    const later = Array.from({ length: this.channels - 1 }, (_, part) => read(this.laterBins, part));
    const side = 1 / this.fineness;
    const corner = (side - 1) / 2;
    patch.moveBy([side, 0, corner, 0, side, corner, 0, 0, 1], (shifts, axis) =>
      kernels.centreInBins(shifts, axis === 0 ? across : down, weights, ...shape),
    );
    const predicted = planes.create();
    patch.sample(predicted, spline);
    planes.multiplyAdd(first, weights, predicted);
    sums.addOnce(patch, weights, [first, ...later]);
  }
}
