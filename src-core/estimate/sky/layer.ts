import { readPixels } from '../../accumulate/read-pixels.ts';
import type { Homography } from '../../image/homography.ts';
import type { Lattice } from '../../image/lattice.ts';
import type { Rectangle } from '../../image/picture.ts';
import { wholeOf } from '../../image/regions.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { Patch } from '../../kernels/patch.ts';
import type { Planes } from '../../kernels/planes.ts';
import type { Exposure } from '../../model/exposure.ts';
import { placesOn } from '../../model/stars/marked-pixels.ts';
import type { StarNoise } from '../../model/stars/sky.ts';
import { type Canvas, canvasOf } from '../../model/stars/starlight.ts';
import type { Units } from '../../model/units.ts';
import { median } from '../../numeric/statistics.ts';

/** Some of a frame's pixels, all of one colour. */
export interface Sampling {
  readonly lattice: Lattice;
  readonly mix: readonly number[];
  readonly colour: number;
}

export interface Sensor {
  readonly units: Units;
  readonly leastNoise: number;
  readonly defects: Int32Array;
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
  /** 1 for a measured pixel, and −1 for a saturated one. */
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
  readonly surveyed: { readonly places: Pointer; readonly count: number };
  readonly noise: number;
  /** The sky that is this frame's own: a level at the first pixel, and its slopes for each of the layer's pixels. */
  glow: number[];
  /** Each pixel's nearest in the tile. */
  readonly cells: Pointer;

  constructor(
    private readonly tile: Planes,
    /** What the kernels know of it, since it was last drawn. */
    readonly view: Pointer,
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
    const usable = planes.view(this.valid);
    for (const at of placesOn(this.canvas, defects, exposure.frame.width)) usable[at] = 0;
    const read = { ...exposure, gain: 1, offset: 0 };
    const clipped = readPixels(read, this.patch, [mix], units, { values: [this.values], usable: this.valid });
    const [values, valid] = [planes.view(this.values), planes.view(this.valid)];
    this.clipped = new Set(clipped.filter((entry) => entry > 0).map((entry) => entry - 1));
    for (const at of this.clipped) {
      // Charge that bleeds along a column or a row ends in a pixel that is not quite full.
      for (const step of [-stride, -1, 1, stride]) {
        if ([1, 2, 3].every((back) => this.clipped.has(at - back * step))) valid[at + step] = 0;
      }
    }
    for (const at of this.clipped) valid[at] = -1;

    const places = spreadOverCanvas(this.canvas);
    const sky = measureSky(values, valid, places);
    this.surveyed = { places: planes.heap.allocate(places.length), count: places.length };
    planes.heap.integers(this.surveyed.places, places.length).set(places);
    this.glow = [sky.level, 0, 0];
    this.noise = Math.max(leastNoise, sky.noise);
  }

  /** out += gain · a smooth plane of the tile, which comes extended. */
  addFromTile(out: Pointer, gain: number, smooth: Pointer): void {
    this.planes.kernels.addFromCells(out, gain, this.tile.at(smooth), this.cells, this.planes.grid.length);
  }

  /** residual −= a plane, given like `glow`. */
  subtractPlane([level, across, down]: readonly number[]): void {
    this.planes.kernels.addGlow(this.residual, ...this.planes.shape, -level, -across, -down, 0, 0, 0);
  }

  /** From the light and the glow as they are. The ground comes extended. */
  findResidual(transparency: number, ground: Pointer): void {
    const { planes, residual, values, light, cells, tile } = this;
    const [level, across, down] = this.glow;
    planes.kernels.findSkyResiduals(
      residual,
      values,
      light,
      transparency,
      tile.at(ground),
      cells,
      level,
      across,
      down,
      ...planes.shape,
    );
  }

  /** See `Zone` for the clutter. */
  weigh({ photon, slack }: StarNoise, clutter: Pointer): void {
    const { planes, weights, valid, light, doubtful, cells, noise } = this;
    const { kernels, grid } = planes;
    kernels.weighStarlit(
      weights,
      valid,
      light,
      doubtful,
      this.tile.at(clutter),
      cells,
      noise ** 2,
      photon,
      slack,
      grid.length,
    );
  }
}

function spreadOverCanvas({ width, height, stride }: Canvas): Int32Array {
  const places = new Int32Array(Math.min(SURVEYED, width * height));
  for (let index = 0; index < places.length; index++) {
    const turns = index * 0.618034;
    const place = Math.floor(((index + turns - Math.floor(turns)) * width * height) / places.length);
    places[index] = place + Math.floor(place / width) * (stride - width);
  }
  return places;
}

function measureSky(values: Float32Array, valid: Float32Array, places: Int32Array): { level: number; noise: number } {
  const levels = new Float32Array(places.length);
  const steps = new Float32Array(places.length);
  let count = 0;
  for (let index = 0; index < places.length; index++) {
    const at = places[index];
    if (valid[at] <= 0 || valid[at + 1] <= 0) continue;
    levels[count] = values[at];
    steps[count++] = Math.abs(values[at + 1] - values[at]);
  }
  return { level: median(levels.subarray(0, count)), noise: robustRms(steps.subarray(0, count)) / Math.SQRT2 };
}

function robustRms(sizes: Float32Array): number {
  let rms = 1.5 * median(sizes) || Number.POSITIVE_INFINITY;
  for (let pass = 0; pass < 3; pass++) rms = rmsUpTo(sizes, 3 * rms) / CLIPPED_RMS;
  return rms || 0;
}

function rmsUpTo(sizes: Float32Array, limit: number): number {
  let sum = 0;
  let count = 0;
  for (let index = 0; index < sizes.length; index++) {
    if (!(sizes[index] <= limit)) continue;
    sum += sizes[index] * sizes[index];
    count++;
  }
  return Math.sqrt(sum / count);
}
