import { jacobianAt } from '../../image/homography.ts';
import type { Knots } from '../../image/mesh.ts';
import { centreOf, wholeOf } from '../../image/regions.ts';
import { createGrid } from '../../kernels/grid.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { advance } from '../../kernels/heap.ts';
import { gatherKnots } from '../../kernels/knots.ts';
import type { Patch } from '../../kernels/patch.ts';
import { Planes } from '../../kernels/planes.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import { median } from '../../numeric/statistics.ts';

/** Frame pixels to be matched, and the spline of what they should show. Each lies on the heap of `patch`. */
export interface PixelMatch {
  readonly patch: Patch;
  readonly values: Pointer;
  readonly usable: Pointer;
  /** NaN where nothing is known. */
  readonly spline: Pointer;
}

export interface MatchRule {
  /** The least variance that a pixel is granted. */
  readonly leastVariance: number;
  /** How many pixels are worth one independent measurement. */
  readonly redundancy: number;
  /** The squared slope that the spline owes to its own noise, over the variance of a residual. */
  readonly slopeNoise: number;
  /** Whether the spline may be read as if it were bilinear. */
  readonly isBilinear?: boolean;
}

const VISITS = 255;
/** Of the local mean squares of noise. */
const MEAN_OVER_MEDIAN = 1.3;

function medianWhere(planes: Planes, plane: Pointer, usable: Pointer): number {
  const [values, flags] = [planes.view(plane), planes.view(usable)];
  const found: number[] = [];
  for (let visit = 0; visit < VISITS; visit++) {
    const index = Math.floor(((visit * 0.618034) % 1) * values.length);
    if (flags[index] > 0) found.push(values[index]);
  }
  return median(found);
}

/** What a frame's pixels say about each knot, by Gauss and Newton. A knot takes its pixels' information for itself. */
export class KnotEvidence {
  /** With one pixel for each knot. */
  readonly planes: Planes;
  /** Three planes: Σ w g gᵀ, for slopes g. */
  readonly information: Pointer;
  /** Two planes: Σ w g r, for residuals r. */
  readonly gradient: Pointer;
  /** Σ w, and Σ w r. */
  readonly weight: Pointer;
  readonly brightness: Pointer;

  constructor(
    space: SolverSpace,
    readonly knots: Knots,
  ) {
    const planes = new Planes(space, createGrid(knots.columns, knots.rows, 4), false);
    this.planes = planes;
    this.information = planes.heap.allocate(3 * planes.grid.length);
    this.gradient = planes.heap.allocate(2 * planes.grid.length);
    [this.weight, this.brightness] = [planes.create(), planes.create()];
  }

  add({ patch, values, usable, spline }: PixelMatch, rule: MatchRule): void {
    const { planes } = patch;
    planes.borrow(6, ([known, residual, across, down, weights, product]) => {
      patch[rule.isBilinear ? 'sampleBilinearly' : 'sampleWithSlopes'](residual, across, down, spline);
      // From slopes along the spline's axes to slopes along the frame's, as at the patch's centre.
      const [a, b, c, d] = jacobianAt(patch.toTile, ...centreOf(wholeOf(patch.area)));
      const { step } = patch.lattice;
      planes.kernels.prepareMatch(
        known,
        residual,
        across,
        down,
        values,
        usable,
        a / step,
        c / step,
        b / step,
        d / step,
        planes.grid.length,
      );

      const gather = (sums: Pointer, index: number, first: Pointer, second: Pointer): void =>
        gatherKnots(planes, [first, second], patch.pixels, this, advance(sums, index * this.planes.grid.length));
      const typical = weighResiduals(planes, weights, residual, known, rule);
      gather(this.weight, 0, weights, known);
      gather(this.brightness, 0, weights, residual);
      discountFlatGround(planes, weights, [across, down], (rule.slopeNoise * typical) / step ** 2);
      planes.multiply(product, weights, across);
      gather(this.information, 0, product, across);
      gather(this.information, 1, product, down);
      gather(this.gradient, 0, product, residual);
      planes.multiply(product, weights, down);
      gather(this.information, 2, product, down);
      gather(this.gradient, 1, product, residual);
    });
  }
}

/** A pixel's variance is the typical one, which is returned, unless it or its neighbours differ by more. */
function weighResiduals(planes: Planes, out: Pointer, residual: Pointer, known: Pointer, rule: MatchRule): number {
  return planes.borrow(2, ([squares, local]) => {
    planes.multiply(squares, residual, residual);
    planes.smoothGaussian(local, squares, 1);
    const typical = Math.max(rule.leastVariance, medianWhere(planes, local, known) * MEAN_OVER_MEDIAN);
    planes.kernels.weighMatch(out, known, local, squares, typical, 9 * typical, rule.redundancy, planes.grid.length);
    return typical;
  });
}

/** Where the slopes are no more than noise, following them would bend a frame to copy that noise. */
function discountFlatGround(planes: Planes, weights: Pointer, slopes: readonly Pointer[], noise: number): void {
  if (noise === 0) return;
  planes.borrow(2, ([sum, energy]) => {
    for (const slope of slopes) planes.multiplyAdd(sum, slope, slope);
    planes.smoothGaussian(energy, sum, 2);
    planes.fill(sum, noise);
    planes.combine(sum, 1, sum, 1, energy);
    planes.divide(energy, energy, sum);
    planes.multiply(energy, energy, energy);
    planes.multiply(weights, weights, energy);
  });
}
