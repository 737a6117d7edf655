import type { Pointer } from '../kernels/heap.ts';
import type { Patch } from '../kernels/patch.ts';
import type { Planes } from '../kernels/planes.ts';

/** How much disagreement the noise explains, for a frame of relative precision 1, in the engine's units. */
export interface Tolerance {
  readonly noiseVariance: number;
  /** The variance of the difference between two frames' local residuals, where the scene is still. */
  readonly changeVariance: number;
}

/** A pixel starts to lose its weight at three deviations. */
const PIXEL_LIMIT = 9;
/** Local disagreement has few degrees of freedom: noise passes seven times its mean at a few pixels in 10,000. */
const CHANGE_LIMIT = 7;
/** Edges may be misplaced by these shares of a frame pixel before they count against a frame. */
const PIXEL_SLIP = 0.12;
const CHANGE_SLIP = 0.1;
const FOLLOWED_SLIP = 0.03;
/** In frame pixels: how far a residual's energy and a change are averaged. */
const ENERGY_WIDTH = 1.2;
const CHANGE_WIDTH = 0.8;
/** The mean of the 3×3 medians of squared noise, as a share of its variance. */
const MEDIAN_SQUARE = 0.6;
/** Disagreement comes in patches of about this many pixels, which do not average out. */
const EXCESS_GAIN = 4;
/** Beside more frames than this, the reference's own errors matter more than those that they share. */
const MOST_SHARERS = 16;
/** The reference's pixel may be four times as far out as its neighbours are. */
const BACKING = 16;

const OCTAVES = 64;
const BINS_PER_OCTAVE = 2;
const MEDIAN_OF_CHI_SQUARED = 0.455;
const VISITS_PER_PATCH = 128;

/** A histogram of squared differences on a log scale. Those of several tiles add up. */
export function createChangeHistogram(): Float64Array {
  return new Float64Array(OCTAVES * BINS_PER_OCTAVE);
}

/** The variance that the histogram's median implies, which a change over part of the scene does not move far. */
export function changeVarianceOf(histogram: Float64Array): number {
  let rest = histogram.reduce((sum, count) => sum + count) / 2;
  if (rest === 0) return 0;
  let bin = 0;
  while (rest > histogram[bin]) rest -= histogram[bin++];
  return 2 ** ((bin + rest / histogram[bin]) / BINS_PER_OCTAVE - (OCTAVES - 8)) / MEDIAN_OF_CHI_SQUARED;
}

/** The part of a residual that neighbours share. Lone pixels and thin tracks leave no trace in it. */
export function localResidual(out: Pointer, { planes }: Patch, residual: Pointer): void {
  planes.borrow(1, ([median]) => {
    planes.kernels.filterMedian(median, residual, ...planes.shape, planes.space.row);
    planes.smoothBinomial(out, median);
  });
}

/** What is known of one patch when its pixels are judged. */
export interface PatchEvidence {
  readonly planes: Planes;
  /** Of each pixel, relative to γn. */
  readonly precision: Pointer;
  /** The squared slope of the prediction, times that precision. */
  readonly slope: Pointer;
  /** The squared residual, times that precision. */
  readonly squares: Pointer;
  readonly local: Pointer;
}

export function tallyChange(histogram: Float64Array, { planes }: Patch, change: Pointer, counted: Pointer): void {
  const [changes, counts] = [planes.view(change), planes.view(counted)];
  const step = Math.floor(changes.length / VISITS_PER_PATCH) | 1;
  for (let i = 0; i < changes.length; i += step) {
    if (counts[i] === 0 || changes[i] === 0) continue;
    const bin = Math.floor((Math.log2(changes[i]) + OCTAVES - 8) * BINS_PER_OCTAVE);
    histogram[Math.min(histogram.length - 1, Math.max(0, bin))] += step;
  }
}

/** Lowers `trust` for pixels that the noise does not explain. The reference loses only those that no neighbour backs. */
export function distrustPixels(
  trust: Pointer,
  evidence: PatchEvidence,
  isReference: boolean,
  tolerance: Tolerance,
): void {
  const { planes, precision, slope, squares, local } = evidence;
  planes.borrow(2, ([energy, allowance]) => {
    if (isReference) {
      planes.multiply(energy, local, local);
      planes.smoothBinomial(allowance, energy);
      planes.multiply(allowance, allowance, precision);
    }
    planes.combine(allowance, 1, slope, BACKING / PIXEL_SLIP ** 2, allowance);
    const limit = PIXEL_LIMIT * tolerance.noiseVariance;
    planes.kernels.distrust(trust, squares, limit, PIXEL_SLIP ** 2, allowance, 1, planes.grid.length);
  });
}

/**
 * Lowers `trust` where a frame could not be followed. What the estimate does not explain there is that frame's noise.
 * Its `change` from the reference counts as often as there are frames, since they may all share it.
 */
export function distrustPlaces(
  trust: Pointer,
  { planes, slope, squares }: PatchEvidence,
  change: Pointer,
  { noiseVariance: noise, changeVariance: usual }: Tolerance,
  frames: number,
): void {
  const { kernels, grid } = planes;
  planes.borrow(3, ([variance, energy, spare]) => {
    planes.fill(variance, 1);
    kernels.filterMedian(spare, squares, ...planes.shape, planes.space.row);
    planes.smoothGaussian(energy, spare, ENERGY_WIDTH);
    const typical = MEDIAN_SQUARE * noise;
    kernels.addExcess(variance, EXCESS_GAIN / typical, energy, 2 * typical, FOLLOWED_SLIP ** 2, slope, grid.length);
    planes.smoothGaussian(energy, change, CHANGE_WIDTH);
    kernels.addExcess(
      variance,
      (EXCESS_GAIN * Math.min(frames, MOST_SHARERS)) / noise,
      energy,
      4 * usual,
      FOLLOWED_SLIP ** 2,
      slope,
      grid.length,
    );
    planes.divide(trust, trust, variance);
    kernels.distrust(trust, energy, CHANGE_LIMIT * usual, CHANGE_SLIP ** 2, slope, 2, grid.length);
  });
}
