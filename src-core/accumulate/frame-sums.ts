import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import type { Random } from '../sampling/random.ts';
import { createRandom } from '../sampling/random.ts';
import type { Observation } from './observation.ts';
import { SPLINE_REACH, Stencil } from './stencil.ts';

/**
 * The sums over the pixels of frames with one blur, which the solver needs in their place. They follow each change of
 * a weight, so that a round in which few weights change costs little.
 */
export class FrameSums {
  /** SᵀWnS. */
  readonly stencil: Stencil;
  /** SᵀWn y for each channel, not yet folded. */
  private readonly weightedValues: readonly Pointer[];
  /** Sᵀ√Wn z for one lasting z. Most tiles need it only once, so it waits until it is asked for. */
  private readonly lastingNoise: Pointer;
  private isNoiseStale = true;
  private readonly lastDensity: Pointer;
  private isDensityStale = true;

  /** `seed` names the noise behind `fixedNoise`. */
  constructor(
    private readonly planes: Planes,
    private readonly observations: readonly Observation[],
    channels: number,
    private readonly seed: number,
    hasCompactStencil: boolean,
  ) {
    this.stencil = new Stencil(planes, hasCompactStencil);
    this.weightedValues = Array.from({ length: channels }, () => planes.create());
    this.lastingNoise = planes.create();
    this.lastDensity = planes.create();
  }

  clear(): void {
    this.stencil.clear();
    for (const sum of this.weightedValues) this.planes.zero(sum);
    this.isNoiseStale = true;
    this.isDensityStale = true;
  }

  /** `shift` is how far wn·y moved in the first channel since the last call, by a change of y. It is overwritten. */
  setWeights(observation: Observation, weights: Pointer, shift: Pointer): void {
    const { planes, patch } = observation;
    this.isNoiseStale = true;
    this.isDensityStale = true;
    planes.borrow(1, ([change]) => {
      planes.combine(change, 1, weights, -1, observation.weights);
      this.stencil.add(patch, change);
      observation.values.forEach((values, channel) => {
        if (channel === 0) planes.multiplyAdd(shift, change, values);
        else planes.multiply(shift, change, values);
        patch.spread(this.weightedValues[channel], shift);
      });
      planes.copy(observation.weights, weights);
      observation.hasWeight = true;
    });
  }

  /** out = SᵀWn y. */
  backProjection(out: Pointer, channel: number): void {
    this.planes.copy(out, this.weightedValues[channel]);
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
    this.planes.zero(out);
    for (const observation of this.observations.filter(({ hasWeight }) => hasWeight)) {
      const { planes, patch } = observation;
      planes.borrow(1, ([noise]) => {
        this.fillNoise(noise, observation, keys);
        this.stencil.spreadNoise(out, patch, noise, observation.weights);
      });
    }
    this.planes.fold(out, SPLINE_REACH);
  }

  /** out = SᵀWn 1: how much data each pixel of the tile has. */
  density(out: Pointer): void {
    if (this.isDensityStale) {
      this.planes.fill(out, 1);
      this.stencil.apply(this.lastDensity, out);
    }
    this.isDensityStale = false;
    this.planes.copy(out, this.lastDensity);
  }

  private fillNoise(out: Pointer, { planes, exposure, lattice }: Observation, keys: readonly [number, number]): void {
    const step = Math.max(2, lattice.step);
    const stream = (exposure * step + lattice.y) * step + lattice.x;
    planes.fillNormal(out, keys[0] + Math.imul(stream, 0x9e3779b1), keys[1] + Math.imul(stream, 0x7f4a7c15));
  }
}
