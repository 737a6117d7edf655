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
  /** SᵀWn y for each channel, and Sᵀ√Wn z for one lasting z. Both are not yet folded. */
  private readonly weightedValues: readonly Pointer[];
  private readonly lastingNoise: Pointer;
  private readonly lastingKeys: readonly [number, number];

  /** `seed` names the noise behind `fixedNoise`. */
  constructor(
    private readonly planes: Planes,
    private readonly observations: readonly Observation[],
    channels: number,
    seed: number,
  ) {
    this.stencil = new Stencil(planes);
    this.weightedValues = Array.from({ length: channels }, () => planes.create());
    this.lastingNoise = planes.create();
    const random = createRandom(seed);
    this.lastingKeys = [random.bits(), random.bits()];
  }

  clear(): void {
    this.stencil.clear();
    for (const sum of [...this.weightedValues, this.lastingNoise]) this.planes.zero(sum);
  }

  /** `shift` is how far wn·y moved in the first channel since the last call, by a change of y. It is overwritten. */
  setWeights(observation: Observation, weights: Pointer, shift: Pointer): void {
    const { planes, patch } = observation;
    planes.borrow(2, ([change, noise]) => {
      planes.combine(change, 1, weights, -1, observation.weights);
      this.stencil.add(patch, change);
      observation.values.forEach((values, channel) => {
        if (channel === 0) planes.multiplyAdd(shift, change, values);
        else planes.multiply(shift, change, values);
        patch.spread(this.weightedValues[channel], shift);
      });
      planes.squareRoot(change, weights);
      planes.squareRoot(shift, observation.weights);
      planes.combine(change, 1, change, -1, shift);
      this.fillNoise(noise, observation, this.lastingKeys);
      planes.multiply(change, change, noise);
      patch.spread(this.lastingNoise, change);
      planes.copy(observation.weights, weights);
    });
  }

  /** out = SᵀWn y. */
  backProjection(out: Pointer, channel: number): void {
    this.folded(out, this.weightedValues[channel]);
  }

  /** out = Sᵀ√Wn z, with the same z at every call. */
  fixedNoise(out: Pointer): void {
    this.folded(out, this.lastingNoise);
  }

  /** out = Sᵀ√Wn z, with a new z. */
  drawNoise(out: Pointer, random: Random): void {
    const keys = [random.bits(), random.bits()] as const;
    this.planes.zero(out);
    for (const observation of this.observations) {
      const { planes, patch } = observation;
      planes.borrow(2, ([noise, root]) => {
        this.fillNoise(noise, observation, keys);
        planes.squareRoot(root, observation.weights);
        planes.multiply(noise, noise, root);
        patch.spread(out, noise);
      });
    }
    this.planes.fold(out, SPLINE_REACH);
  }

  /** out = SᵀWn 1: how much data each pixel of the tile has. */
  density(out: Pointer): void {
    this.planes.borrow(1, ([ones]) => {
      this.planes.fill(ones, 1);
      this.stencil.apply(out, ones);
    });
  }

  private folded(out: Pointer, sum: Pointer): void {
    this.planes.copy(out, sum);
    this.planes.fold(out, SPLINE_REACH);
  }

  private fillNoise(out: Pointer, { planes, exposure, lattice }: Observation, keys: readonly [number, number]): void {
    const step = Math.max(2, lattice.step);
    const stream = (exposure * step + lattice.y) * step + lattice.x;
    planes.fillNormal(out, keys[0] + Math.imul(stream, 0x9e3779b1), keys[1] + Math.imul(stream, 0x7f4a7c15));
  }
}
