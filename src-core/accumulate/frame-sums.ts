import type { Pointer } from '../kernels/heap.ts';
import type { Patch } from '../kernels/patch.ts';
import type { Planes } from '../kernels/planes.ts';
import type { Random } from '../sampling/random.ts';
import { createRandom } from '../sampling/random.ts';
import { addDirectly } from './direct-sampling.ts';
import type { Observation } from './observation.ts';
import { SPLINE_REACH, type Stencil } from './stencil.ts';
import { shapeNoise } from './stencil-noise.ts';

function streamOf({ exposure, lattice }: Observation): number {
  const step = Math.max(2, lattice.step);
  return (exposure * step + lattice.y) * step + lattice.x;
}

/** Under the same keys, each stream has noise of its own. */
function fillNoise(planes: Planes, out: Pointer, keys: readonly [number, number], stream: number): void {
  planes.fillNormal(out, keys[0] + Math.imul(stream, 0x9e3779b1), keys[1] + Math.imul(stream, 0x7f4a7c15));
}

/**
 * The sums over the pixels of frames with one blur, which the solver needs in their place. They follow each change of
 * a weight, so that a round in which few weights change costs little.
 */
export class FrameSums {
  /** SᵀWn y for each channel, not yet folded. The later channels' leave out the observations. */
  private readonly weightedValues: readonly Pointer[];
  /** The observations' part, for each later channel. Those wait for the first one's final weights. */
  private readonly laterValues: readonly Pointer[];
  private areLaterStale = true;
  /** Sᵀ√Wn z for one lasting z. Most tiles need it only once, so it waits until it is asked for. */
  private readonly lastingNoise: Pointer;
  private isNoiseStale = true;
  private readonly lastDensity: Pointer;
  private isDensityStale = true;
  /** Whether some of the pixels in the sums are in none of the observations. */
  private hasForgotten = false;

  /** `seed` names the noise behind `fixedNoise`. */
  constructor(
    private readonly planes: Planes,
    private readonly observations: readonly Observation[],
    channels: number,
    private readonly seed: number,
    /** SᵀWnS, of all but the `direct` observations, which stand for their own part of it. Null if there are no others. */
    private readonly stencil: Stencil | null,
    private readonly direct: readonly Observation[],
    /** An index into the blurs. */
    private readonly group: number,
  ) {
    this.weightedValues = Array.from({ length: channels }, () => planes.create());
    this.laterValues = this.weightedValues.slice(1).map(() => planes.create());
    this.lastingNoise = planes.create();
    this.lastDensity = planes.create();
  }

  clear(): void {
    this.stencil?.clear();
    for (const sum of this.weightedValues) this.planes.zero(sum);
    this.markStale();
    this.hasForgotten = false;
  }

  /** `shift` is how far wn·y moved in the first channel since the last call, by a change of y. It is overwritten. */
  setWeights(observation: Observation, weights: Pointer, shift: Pointer): void {
    const { planes, patch } = observation;
    this.markStale();
    planes.borrow(1, ([change]) => {
      planes.combine(change, 1, weights, -1, observation.weights);
      planes.multiplyAdd(shift, change, observation.values[0]);
      const stencil = this.stencilOf(observation);
      if (stencil) stencil.add(patch, change, [this.weightedValues[0], shift]);
      else patch.spread(this.weightedValues[0], shift);
      planes.copy(observation.weights, weights);
      observation.hasWeight = true;
    });
  }

  /** Adds pixels that are not among the observations, and whose weights will never change. Their values come weighted. */
  addOnce(patch: Patch, weights: Pointer, weightedValues: readonly Pointer[]): void {
    this.markStale();
    this.hasForgotten = true;
    this.stencil?.add(patch, weights);
    for (const [channel, sum] of this.weightedValues.entries()) patch.spread(sum, weightedValues[channel]);
  }

  /** Adds other sums of the same tile, times `sign`. */
  addSums(other: FrameSums, sign: number): void {
    this.markStale();
    this.hasForgotten = true;
    if (other.stencil) this.stencil?.addStencil(other.stencil, sign);
    for (const [channel, sum] of this.weightedValues.entries())
      this.planes.combine(sum, 1, sum, sign, other.weightedValues[channel]);
  }

  /** out = SᵀWnS c. */
  apply(out: Pointer, coefficients: Pointer): void {
    if (this.stencil) this.stencil.apply(out, coefficients);
    else this.planes.zero(out);
    addDirectly(this.planes, out, coefficients, this.direct);
  }

  /** out = SᵀWn y. */
  backProjection(out: Pointer, channel: number): void {
    if (channel === 0) this.planes.copy(out, this.weightedValues[0]);
    else this.planes.combine(out, 1, this.weightedValues[channel], 1, this.freshLaterValues()[channel - 1]);
    this.planes.fold(out, SPLINE_REACH);
  }

  /** out = Sᵀ√Wn z, with the same z at every call. */
  fixedNoise(out: Pointer): void {
    if (this.isNoiseStale) this.drawNoise(this.lastingNoise, createRandom(this.seed));
    this.isNoiseStale = false;
    this.planes.copy(out, this.lastingNoise);
  }

  /** out = Sᵀ√Wn z, with a new z. */
  drawNoise(out: Pointer, random: Random): void {
    const keys = [random.bits(), random.bits()] as const;
    if (this.hasForgotten) {
      this.density(out);
      fillNoise(this.planes, out, keys, -1 - this.group);
      shapeNoise(this.planes, out, this, this.lastDensity);
      return;
    }
    this.planes.zero(out);
    for (const observation of this.observations.filter(({ hasWeight }) => hasWeight)) {
      const { planes, patch } = observation;
      planes.borrow(1, ([noise]) => {
        fillNoise(planes, noise, keys, streamOf(observation));
        const stencil = this.stencilOf(observation);
        if (stencil) stencil.spreadNoise(out, patch, noise, observation.weights);
        else patch.spreadNoise(out, noise, observation.weights);
      });
    }
    this.planes.fold(out, SPLINE_REACH);
  }

  /** out = SᵀWn 1: how much data each pixel of the tile has. */
  density(out: Pointer): void {
    if (this.isDensityStale) {
      this.planes.fill(out, 1);
      this.apply(this.lastDensity, out);
    }
    this.isDensityStale = false;
    this.planes.copy(out, this.lastDensity);
  }

  private freshLaterValues(): readonly Pointer[] {
    if (!this.areLaterStale) return this.laterValues;
    for (const sum of this.laterValues) this.planes.zero(sum);
    for (const { planes, patch, weights, values } of this.observations.filter(({ hasWeight }) => hasWeight)) {
      planes.borrow(1, ([weighted]) => {
        for (const [index, sum] of this.laterValues.entries()) {
          planes.multiply(weighted, weights, values[index + 1]);
          patch.spread(sum, weighted);
        }
      });
    }
    this.areLaterStale = false;
    return this.laterValues;
  }

  private stencilOf(observation: Observation): Stencil | null {
    return this.direct.includes(observation) ? null : this.stencil;
  }

  private markStale(): void {
    this.isNoiseStale = true;
    this.isDensityStale = true;
    this.areLaterStale = true;
  }
}
