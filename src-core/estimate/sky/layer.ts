import { dropDefects } from '../../accumulate/clear-sky.ts';
import { readPixels } from '../../accumulate/read-pixels.ts';
import type { Homography } from '../../image/homography.ts';
import type { Lattice } from '../../image/lattice.ts';
import type { Rectangle } from '../../image/picture.ts';
import { wholeOf } from '../../image/regions.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { Patch } from '../../kernels/patch.ts';
import type { Planes } from '../../kernels/planes.ts';
import type { Exposure } from '../../model/exposure.ts';
import type { StarNoise } from '../../model/stars/sky.ts';
import { type Canvas, canvasOf } from '../../model/stars/starlight.ts';
import type { Units } from '../../model/units.ts';
import { median, sumOf } from '../../numeric/statistics.ts';

/** Some of a frame's pixels, all of one colour. */
export interface Sampling {
  readonly lattice: Lattice;
  readonly mix: readonly number[];
  readonly colour: number;
}

export interface Sensor {
  readonly units: Units;
  readonly leastNoise: number;
  readonly defects: Uint8Array;
}

const SURVEYED = 3000;
/** Of normal values, those within three deviations have this rms. */
const CLIPPED_RMS = 0.987;

/** One colour of one frame over a zone of the sky: values = light + glow + transparency · ground + residual. */
export class Layer {
  readonly patch: Patch;
  readonly planes: Planes;
  readonly canvas: Canvas;
  readonly colour: number;
  readonly values: Pointer;
  /** 1 for a measured pixel. */
  readonly valid: Pointer;
  readonly light: Pointer;
  /** The part of the light whose shape is not a star's, and which the model misses by half. */
  readonly doubtful: Pointer;
  readonly residual: Pointer;
  /** The inverse of each pixel's variance. */
  readonly weights: Pointer;
  /** The places of its saturated pixels. */
  readonly clipped: ReadonlySet<number>;
  /** An even spread of its places. */
  readonly surveyed: readonly number[];
  readonly noise: number;
  /** The sky that is this frame's own: a level at the first pixel, and its slopes for each of the layer's pixels. */
  glow: number[];
  /** Each pixel's nearest in the tile. */
  private readonly cells: Pointer;

  constructor(
    private readonly tile: Planes,
    exposure: Exposure,
    { lattice, mix, colour }: Sampling,
    area: Rectangle,
    toTile: Homography,
    { units, leastNoise, defects }: Sensor,
  ) {
    this.patch = new Patch(tile, area, lattice, false);
    this.patch.move({ homography: toTile, mesh: null });
    const { planes } = this.patch;
    const { stride } = planes.grid;
    this.planes = planes;
    this.colour = colour;
    this.canvas = canvasOf(this.patch);
    this.cells = planes.create();
    planes.kernels.findCells(this.cells, this.patch.layout);
    [this.values, this.valid, this.light, this.doubtful, this.residual, this.weights] = [0, 1, 2, 3, 4, 5].map(() =>
      planes.create(),
    );
    planes.fill(this.valid, 1);
    this.patch.keepInside(this.valid, this.valid, wholeOf(tile.grid));
    dropDefects(planes.view(this.valid), this.canvas, defects, exposure.frame.width);
    const read = { ...exposure, gain: 1, offset: 0 };
    const clipped = readPixels(read, this.patch, [mix], units, { values: [this.values], usable: this.valid });
    const [values, valid] = [planes.view(this.values), planes.view(this.valid)];
    this.clipped = new Set(clipped.filter((entry) => entry > 0).map((entry) => entry - 1));
    for (const at of this.clipped) {
      valid[at] = 0;
      // Charge that bleeds along a column or a row ends in a pixel that is not quite full.
      for (const step of [-stride, -1, 1, stride]) {
        if ([1, 2, 3].every((back) => this.clipped.has(at - back * step))) valid[at + step] = 0;
      }
    }

    this.surveyed = spreadOverCanvas(this.canvas);
    const places = this.surveyed.filter((at) => valid[at] && valid[at + 1]);
    this.glow = [median(places.map((at) => values[at])), 0, 0];
    this.noise = Math.max(leastNoise, robustRms(places.map((at) => values[at + 1] - values[at])) / Math.SQRT2);
  }

  /** out += gain · a smooth plane of the tile, which comes extended. */
  addFromTile(out: Pointer, gain: number, smooth: Pointer): void {
    this.planes.kernels.addFromCells(out, gain, this.tile.at(smooth), this.cells, this.planes.grid.length);
  }

  /** Adds each pixel's amount to the tile's nearest pixel, or to its padding. */
  addToTile(sums: Pointer, amounts: Pointer): void {
    this.planes.kernels.addToCells(this.tile.at(sums), amounts, this.cells, this.planes.grid.length);
  }

  /** residual −= a plane, given like `glow`. */
  subtractPlane([level, across, down]: readonly number[]): void {
    this.planes.kernels.addRamp(this.residual, -level, -across, -down, ...this.planes.shape);
  }

  /** See `Zone` for the clutter. */
  weigh({ photon, slack }: StarNoise, clutter: Pointer): void {
    const { planes, weights } = this;
    planes.zero(weights);
    this.addFromTile(weights, this.noise ** 2, clutter);
    planes.kernels.weighStarlit(weights, this.valid, this.light, this.doubtful, photon, slack, planes.grid.length);
  }
}

function spreadOverCanvas({ width, height, stride }: Canvas): number[] {
  const count = Math.min(SURVEYED, width * height);
  return Array.from({ length: count }, (_, index) => {
    const place = Math.floor(((index + ((index * 0.618034) % 1)) * width * height) / count);
    return Math.floor(place / width) * stride + (place % width);
  });
}

function robustRms(values: readonly number[]): number {
  let rms = 1.5 * median(values.map(Math.abs)) || Number.POSITIVE_INFINITY;
  for (let pass = 0; pass < 3; pass++) {
    const kept = values.filter((value) => Math.abs(value) <= 3 * rms);
    rms = Math.sqrt(sumOf(kept, (value) => value ** 2) / kept.length) / CLIPPED_RMS;
  }
  return rms || 0;
}
