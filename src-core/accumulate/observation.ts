import { compose, type Homography } from '../image/homography.ts';
import type { Lattice } from '../image/lattice.ts';
import type { Rectangle } from '../image/picture.ts';
import type { Pointer } from '../kernels/heap.ts';
import { Patch } from '../kernels/patch.ts';
import type { Planes } from '../kernels/planes.ts';
import type { Reading } from '../model/colours.ts';
import type { Exposure } from '../model/exposure.ts';
import type { NoiseLaw } from '../model/noise-law.ts';
import { applyNoiseLaw, findSteepness } from '../model/noise-law.ts';
import type { FrameSky } from '../model/stars/sky.ts';
import type { Units } from '../model/units.ts';
import { surrogateAt } from './censoring.ts';
import { clearSky } from './clear-sky.ts';
import type { Misfit } from './misfit.ts';
import { readPixels } from './read-pixels.ts';

/** For each blur, the spline coefficients of the image under it, extended as patches take them. */
export type Splines = readonly Pointer[];

const DEEPLY_CLIPPED = 2;

/** One frame's pixels over one tile: their values y, and their weights wn = precision · independence · trust · clipping. */
export class Observation {
  readonly patch: Patch;
  readonly planes: Planes;
  /** One plane for each channel. A clipped pixel holds the centre of its surrogate. */
  readonly values: readonly Pointer[];
  /** 1 for a pixel that is on the tile and not missing. */
  readonly usable: Pointer;
  /** From 1 for a pixel that counts in full, to 0 for one that the model cannot explain, or that is not usable. */
  readonly trust: Pointer;
  readonly weights: Pointer;
  /** An index into the blurs. */
  readonly group: number;
  precision = 1;
  independence = 1;
  /** False from `load` until its weights are first set. */
  hasWeight = false;
  /** What was taken off the values, for a colour that is read as its difference from another. */
  private readonly background: Pointer | null;
  /** See `SkyTargets`. Without stars it is `usable` itself. */
  readonly clearness: Pointer;
  private clipped: Int32Array = new Int32Array();
  private limits: Float32Array = new Float32Array();
  /** For each clipped pixel, how far the prediction lies beyond its limit, in noise deviations. */
  private depths: Float32Array = new Float32Array();
  private noiseVariance = 0;

  constructor(
    private readonly tile: Planes,
    /** An index into the exposures. */
    readonly exposure: number,
    { group, warp, sky }: Exposure,
    readonly lattice: Lattice,
    area: Rectangle,
    private readonly reading: Reading,
    private readonly isCautious: boolean = false,
  ) {
    this.group = group;
    this.patch = new Patch(tile, area, lattice, warp.mesh !== null);
    this.planes = this.patch.planes;
    this.values = reading.mixes.map(() => this.planes.create());
    this.background = reading.isDifference ? this.planes.create() : null;
    this.usable = this.planes.create();
    this.clearness = sky ? this.planes.create() : this.usable;
    this.trust = this.planes.create();
    this.weights = this.planes.create();
  }

  /** Reads the pixels afresh, with no weight. Any `background` is taken off them. */
  load(exposure: Exposure, referenceToTile: Homography, units: Units, background: Splines | null): void {
    const { planes, patch, usable, values } = this;
    this.precision = exposure.precision;
    this.independence = exposure.independence;
    const { warp, shading } = exposure;
    patch.move({ ...warp, homography: compose(referenceToTile, warp.homography) });
    planes.zero(this.trust);
    planes.zero(this.weights);
    this.hasWeight = false;
    planes.fill(usable, 1);
    if (!this.tile.periodic) patch.keepInside(usable, usable, { ...this.tile.grid, x: 0, y: 0 });
    this.clipped = readPixels(exposure, patch, this.reading.mixes, units, this);
    if (exposure.sky) this.takeOutSky(exposure, exposure.sky);
    if (shading) {
      planes.borrow(1, ([shade]) => {
        patch.interpolate(shade, shading, shading.values);
        planes.combine(values[0], 1, values[0], -1, shade);
      });
    }
    if (background && this.background) {
      this.predict(this.background, background);
      planes.combine(values[0], 1, values[0], -1, this.background);
    }
    const first = planes.view(values[0]);
    // The end level also takes all that would have been rounded to it.
    const halfStep =
      (units.step / 2 / Math.sqrt(exposure.usualPrecision ?? 1)) *
      this.reading.mixes[0].reduce((sum, share) => sum + share);
    this.limits = Float32Array.from(this.clipped, (entry) => first[Math.abs(entry) - 1] - Math.sign(entry) * halfStep);
    this.depths = new Float32Array();
  }

  private takeOutSky(exposure: Exposure, sky: FrameSky): void {
    this.planes.heap.scoped(() => clearSky(exposure, sky, this.patch, this.reading.mixes, this));
    const usable = this.planes.view(this.usable);
    this.clipped = this.clipped.filter((entry) => usable[Math.abs(entry) - 1] !== 0);
  }

  /** The least and the greatest of the first channel's values. */
  extremes(): [number, number] {
    const { heap, kernels, grid, space } = this.planes;
    kernels.findExtremes(space.row, this.values[0], grid.length);
    const found = heap.floats(space.row, 8);
    return [Math.min(...found), Math.max(...found)];
  }

  /** Takes the pixels outside a range as missing. */
  dropOutside(least: number, most: number): void {
    const [usable, ...channels] = [this.usable, ...this.values].map((plane) => this.planes.view(plane));
    channels[0].forEach((value, i) => {
      if (value < least || value > most) for (const plane of [usable, ...channels]) plane[i] = 0;
    });
    const kept = (_: number, entry: number): boolean => usable[Math.abs(this.clipped[entry]) - 1] !== 0;
    [this.limits, this.clipped] = [this.limits.filter(kept), this.clipped.filter(kept)];
  }

  predict(out: Pointer, splines: Splines): void {
    this.patch.sample(out, splines[this.group]);
  }

  /** out = each pixel's precision, relative to γn. See `applyNoiseLaw`. */
  findPrecision(out: Pointer, predicted: Pointer, law: NoiseLaw): void {
    const { planes, background } = this;
    planes.borrow(2, ([level, steepness]) => {
      planes.combine(level, 1, predicted, Number(background !== null), background ?? predicted);
      if (law.bySlope > 0) findSteepness(planes, steepness, level);
      applyNoiseLaw(planes, out, law, [this.usable, level, steepness]);
    });
    if (this.clearness !== this.usable) planes.multiply(out, out, this.clearness);
    planes.scale(out, this.precision, out);
  }

  /**
   * Σ wn r², and Σ independence · trust, over the measured pixels on `core`. Near a limit those are a biased choice, for
   * which the clipped ones make up: their likelihood's slope in the noise is added to one sum or the other. Under a
   * cautious model each square is weighed by its trust once more, so that what was not followed cannot pass for noise.
   */
  misfit(residual: Pointer, core: Rectangle, withClipped: boolean = true): Misfit {
    const { planes, independence } = this;
    return planes.borrow(1, ([counted]) => {
      let [count, squares] = [0, 0];
      this.patch.keepInside(counted, this.trust, core);
      const trusts = planes.view(counted);
      for (let i = 0; withClipped && i < this.depths.length; i++) {
        const { weight, offset } = surrogateAt(this.depths[i]);
        const slope = independence * trusts[Math.abs(this.clipped[i]) - 1] * this.depths[i] * weight * offset;
        if (slope > 0) count += slope;
        else squares -= slope * this.noiseVariance;
      }
      this.keepMeasured(counted, this.usable, core);
      count += independence * planes.dot(counted, this.trust);
      planes.multiply(counted, counted, this.weights);
      if (this.isCautious) planes.multiply(counted, counted, this.trust);
      planes.multiply(counted, counted, residual);
      return { count, squares: squares + planes.dot(counted, residual) };
    });
  }

  /** Gives each clipped pixel the squared residual that is expected of it, or else takes its precision away. */
  expectSquares(squares: Pointer, precisions: Pointer): void {
    const [values, scales] = [squares, precisions].map((plane) => this.planes.view(plane));
    this.depths.forEach((depth, i) => {
      const { weight, offset } = surrogateAt(depth);
      const index = Math.abs(this.clipped[i]) - 1;
      values[index] = ((1 - depth * weight * offset) * this.noiseVariance) / (scales[index] || 1);
      // Far past its limit, a pixel would only repeat the present guess.
      if (depth > DEEPLY_CLIPPED) scales[index] = 0;
    });
  }

  /** Shrinks each clipped pixel's residual from its surrogate's to the one that is expected, whose mean is zero. */
  expectResiduals(residual: Pointer): void {
    const values = this.planes.view(residual);
    this.depths.forEach((depth, i) => {
      values[Math.abs(this.clipped[i]) - 1] *= surrogateAt(depth).weight;
    });
  }

  /** out = y − prediction, where the pixel is usable. */
  residual(out: Pointer, channel: number, predicted: Pointer): void {
    this.planes.combine(out, 1, this.values[channel], -1, predicted);
    this.planes.multiply(out, out, this.usable);
  }

  /** out = values for the measured pixels that fall on `core`. */
  keepMeasured(out: Pointer, values: Pointer, core: Rectangle): void {
    this.patch.keepInside(out, values, core);
    const kept = this.planes.view(out);
    for (let i = 0; i < this.clipped.length; i++) kept[Math.abs(this.clipped[i]) - 1] = 0;
  }

  /**
   * Renews the clipped pixels' surrogates around a prediction. It scales `weights`, which come as precisions, by theirs, and writes to
   * `shift` how much wn·y moved by their new values.
   */
  censor(predicted: Pointer, noiseVariance: number, weights: Pointer, shift: Pointer): void {
    if (this.clipped.length === 0) return;
    this.noiseVariance = noiseVariance;
    if (this.depths.length === 0) this.depths = new Float32Array(this.clipped.length);
    const [predictions, values, next, present, shifts] = [predicted, this.values[0], weights, this.weights, shift].map(
      (plane) => this.planes.view(plane),
    );
    for (let i = 0; i < this.clipped.length; i++) {
      const side = Math.sign(this.clipped[i]);
      const index = Math.abs(this.clipped[i]) - 1;
      const deviation = Math.sqrt(noiseVariance / next[index]);
      this.depths[i] = (side * (predictions[index] - this.limits[i])) / deviation;
      const { weight, offset } = surrogateAt(this.depths[i]);
      const before = values[index];
      values[index] = predictions[index] + side * offset * deviation;
      shifts[index] = present[index] * (values[index] - before);
      next[index] *= weight;
    }
  }
}
