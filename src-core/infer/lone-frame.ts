// A lone frame fixes one mixture of the waves that alias together, and leaves the other mixtures to the prior. No filter
// can tell them apart, so Q = AᵀWA + R is badly conditioned wherever the data is far firmer than the prior. Let K
// interpolate the frame's pixels, so that A K = I, and let W₀ be W with a cap that follows the prior. Then
//
//     T = I − K (I − √(W₀/W)) A        gives        TᵀAᵀWA T = AᵀW₀A
//
// and T changes R little beside that. So if P⁻¹ suits the capped data, T P⁻¹ Tᵀ suits Q.

import type { DataTerm } from '../accumulate/data-term.ts';
import { isSparse } from '../accumulate/direct-sampling.ts';
import type { Observation } from '../accumulate/observation.ts';
import { mirrorIndex } from '../image/resample.ts';
import { type AxisMatrix, axisMatrixOf, Decimation } from '../kernels/decimation.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { AlignedAxis, Alignment } from '../kernels/patch.ts';
import type { Planes } from '../kernels/planes.ts';
import type { Prior } from '../model/prior/prior.ts';
import { solveLinear } from '../numeric/linear-system.ts';
import { dot } from '../numeric/statistics.ts';
import type { Precisions } from './preconditioner.ts';

/** How firm the capped data is beside the prior, for the finest stripes that the frame can show. */
const CAP = 0.3;
/** K undoes the overlap of a pixel's footprint with those of so many neighbours on either side. */
const NEIGHBOURS = 4;
/** As a share of a footprint's peak. */
const NEGLIGIBLE = 0.002;

function withoutTails(row: Float32Array): Float32Array {
  const least = NEGLIGIBLE * Math.max(...row);
  return row.map((value) => (Math.abs(value) > least ? value : 0));
}

/** The rows of A along one axis. `blur` runs from its centre outwards. */
function footprintsOf(
  { count, cell, taps }: AlignedAxis,
  gap: number,
  blur: readonly number[],
  side: number,
): Float32Array[] {
  return Array.from({ length: count }, (_, sample) => {
    const row = new Float32Array(side);
    taps.forEach((tap, index) => {
      for (let offset = 1 - blur.length; offset < blur.length; offset++)
        row[mirrorIndex(cell + sample * gap + index + offset, side)] += tap * blur[Math.abs(offset)];
    });
    return row;
  });
}

/** The rows of Kᵀ: each is the mixture of nearby footprints that its own pixel sees, and the others do not. */
function dualsOf(footprints: readonly Float32Array[]): Float32Array[] {
  return footprints.map((own, sample) => {
    const near = footprints.slice(Math.max(0, sample - NEIGHBOURS), sample + NEIGHBOURS + 1);
    const amounts = solveLinear(
      near.map((first, index) => near.slice(0, index + 1).map((second) => dot(first, second))),
      near.map((each) => Number(each === own)),
    );
    const row = new Float32Array(own.length);
    near.forEach((each, index) => {
      for (let at = 0; at < row.length; at++) row[at] += amounts[index] * each[at];
    });
    return row;
  });
}

/** Most tiles lie alike on the frame. */
const known = new Map<string, readonly AxisMatrix[]>();
const MOST_KEPT_AXES = 32;

/** A and Kᵀ along one axis. */
function matricesOf(axis: AlignedAxis, gap: number, blur: readonly number[], side: number): readonly AxisMatrix[] {
  const key = JSON.stringify([axis, gap, blur, side]);
  if (known.size >= MOST_KEPT_AXES) known.clear();
  if (!known.has(key)) {
    const footprints = footprintsOf(axis, gap, blur, side);
    known.set(
      key,
      [footprints, dualsOf(footprints)].map((rows) => axisMatrixOf(rows.map(withoutTails))),
    );
  }
  return known.get(key) ?? [];
}

/** T, for one state of the weights and of γ. */
export class LoneFrame {
  private readonly sampling: Decimation;
  private readonly dual: Decimation;
  /** For each of the frame's pixels: W₀, √(W₀/W) − 1, and about 1 / KᵀQK, times γn. */
  private readonly capped: Float32Array;
  private readonly changes: Float32Array;
  private readonly looseness: Float32Array;

  /** Null unless the data is one frame's pixels, in step with the tile's and wider apart, under a separable blur, and some need the cap. */
  static of(data: DataTerm, prior: Prior, { noise, image }: Precisions): LoneFrame | null {
    const { planes, observations, source, blurs } = data;
    if (source.exposures.length > 1 || observations.length !== 1) return null;
    // A compact stencil smooths what the frame does not see.
    if (source.solver.hasCompactStencil && !isSparse(source)) return null;
    const [observation] = observations;
    const blur = blurs[observation.group];
    const { alignment } = observation.patch;
    if (!alignment || alignment.gap < 2 || !blur.taps) return null;
    const finest = Math.PI / alignment.gap;
    const cap = (CAP * alignment.gap ** 2 * image * prior.spectrum.power(finest, 0)) / (noise * blur.power(finest, 0));
    const lone = new LoneFrame(planes, observation, alignment, blur.taps, prior.strength, cap);
    return lone.changes.some(Boolean) ? lone : null;
  }

  private constructor(
    private readonly planes: Planes,
    observation: Observation,
    { gap, across, down }: Alignment,
    blur: readonly number[],
    strength: Pointer,
    capByStrength: number,
  ) {
    const { heap, grid } = planes;
    const [ofColumns, ofRows] = [matricesOf(across, gap, blur, grid.width), matricesOf(down, gap, blur, grid.height)];
    [this.sampling, this.dual] = [0, 1].map((which) => new Decimation(planes, ofColumns[which], ofRows[which]));
    const { length, stride } = this.sampling;
    [this.capped, this.changes, this.looseness] = [0, 1, 2].map(() => new Float32Array(length));
    heap.scoped(() => {
      const sampled = heap.allocate(length);
      this.sampling.apply(sampled, strength);
      const [strengths, weights] = [heap.floats(sampled, length), observation.planes.view(observation.weights)];
      for (let x = 0; x < across.count; x++) {
        for (let y = 0, at = x * stride; y < down.count; y++, at++) {
          const weight = weights[(down.first + y) * observation.planes.grid.stride + across.first + x];
          const cap = capByStrength * strengths[at];
          const isCapped = cap > 0 && weight > cap;
          this.capped[at] = isCapped ? cap : weight;
          this.changes[at] = isCapped ? Math.sqrt(cap / weight) - 1 : 0;
          this.looseness[at] = cap > 0 ? 1 / (weight + cap / CAP) : 0;
        }
      }
    });
  }

  /** out = how much of the capped data each pixel has, under a Gaussian of this width. */
  smoothDensity(out: Pointer, sigma: number): void {
    const { planes } = this;
    planes.borrow(1, ([raw]) => {
      this.sampling.addAdjoint(raw, raw, planes.heap.store(this.capped));
      planes.smoothGaussian(out, raw, sigma);
    });
  }

  /** out = a step that mends the residual only as the frame's pixels see it, up to a factor. */
  fitPixels(out: Pointer, residual: Pointer): void {
    this.planes.zero(out);
    this.addThrough(out, out, this.dual, this.looseness, this.dual, residual);
  }

  /** out = T P⁻¹ Tᵀ r. */
  precondition(out: Pointer, residual: Pointer, withCapped: (out: Pointer, residual: Pointer) => void): void {
    this.planes.borrow(1, ([changed]) => {
      this.addThrough(changed, residual, this.sampling, this.changes, this.dual, residual);
      withCapped(out, changed);
      this.addThrough(out, out, this.dual, this.changes, this.sampling, out);
    });
  }

  /** out = base + backᵀ (gains · forth image). */
  private addThrough(
    out: Pointer,
    base: Pointer,
    back: Decimation,
    gains: Float32Array,
    forth: Decimation,
    image: Pointer,
  ): void {
    const { heap, kernels } = this.planes;
    heap.scoped(() => {
      const samples = heap.allocate(gains.length);
      forth.apply(samples, image);
      kernels.multiply(samples, samples, heap.store(gains), gains.length);
      back.addAdjoint(out, base, samples);
    });
  }
}
