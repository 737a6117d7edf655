import { compose, invert } from '../image/homography.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Patch } from '../kernels/patch.ts';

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
export interface Evidence {
  readonly patch: Patch;
  readonly precision: number;
  readonly predicted: Pointer;
  readonly residual: Pointer;
  readonly local: Pointer;
}

/**
 * out = (this frame's local residual − the reference's)². The estimate cancels from the difference, so it finds
 * where the scene changed whichever version the estimate shows at the time.
 */
export function squareChange(out: Pointer, frame: Evidence, reference: Pick<Evidence, 'patch' | 'local'>): void {
  const { planes, layout, toTile } = frame.patch;
  planes.copy(out, frame.local);
  planes.heap.scoped(() => {
    const toReference = planes.heap.store(compose(invert(reference.patch.toTile), toTile));
    planes.kernels.subtractWarped(out, layout, reference.local, reference.patch.layout, toReference);
  });
  planes.multiply(out, out, out);
}

export function tallyChange(
  histogram: Float64Array,
  { planes }: Patch,
  change: Pointer,
  counted: Pointer,
  scale: number,
): void {
  const [changes, counts] = [planes.view(change), planes.view(counted)];
  const step = Math.floor(changes.length / VISITS_PER_PATCH) | 1;
  for (let i = 0; i < changes.length; i += step) {
    if (counts[i] === 0 || changes[i] === 0) continue;
    const bin = Math.floor((Math.log2(changes[i] * scale) + OCTAVES - 8) * BINS_PER_OCTAVE);
    histogram[Math.min(histogram.length - 1, Math.max(0, bin))] += step;
  }
}

/**
 * Lowers `trust` for pixels that the noise does not explain, and for places where the frame differs from the
 * reference. `change` is null for the reference itself, which loses only pixels that their neighbours do not back.
 */
export function distrustOutliers(
  trust: Pointer,
  { patch, precision, predicted, residual, local }: Evidence,
  change: { readonly squares: Pointer; readonly scale: number } | null,
  tolerance: Tolerance,
): void {
  const { planes } = patch;
  const { kernels, grid } = planes;
  planes.borrow(3, ([slope, energy, backing]) => {
    kernels.squareSlope(slope, predicted, ...planes.shape, planes.space.row);
    if (change) {
      planes.smoothBinomial(energy, change.squares);
      const limit = (CHANGE_LIMIT * tolerance.changeVariance) / change.scale;
      kernels.distrust(trust, energy, limit, CHANGE_SLIP ** 2, slope, 2, grid.length);
    } else {
      planes.multiply(energy, local, local);
      planes.smoothBinomial(backing, energy);
      planes.combine(slope, 1, slope, BACKING / PIXEL_SLIP ** 2, backing);
    }
    planes.multiply(energy, residual, residual);
    const limit = (PIXEL_LIMIT * tolerance.noiseVariance) / precision;
    kernels.distrust(trust, energy, limit, PIXEL_SLIP ** 2, slope, 1, grid.length);
  });
}
