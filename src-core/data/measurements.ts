import { compose, type Homography } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import { median } from '../numeric/statistics.ts';
import { createRandom, type Random } from '../sampling/random.ts';
import type { Exposure } from './exposure.ts';
import type { Reading } from './lattice.ts';
import { footprint, latticeToReference } from './lattice.ts';
import { Observation } from './observation.ts';
import { SPLINE_REACH, Stencil } from './stencil.ts';
import type { Units } from './units.ts';

export interface MeasurementSource {
  readonly exposures: readonly Exposure[];
  /** An index into the exposures. */
  readonly reference: number;
  readonly reading: Reading;
  readonly units: Units;
  readonly referenceToTile: Homography;
  /** The reference's pixels that a periodic tile stands for. */
  readonly region: Rectangle;
  /** Whether pixels may be ignored as outliers. */
  readonly robust: boolean;
  /** Names the noise behind `fixedNoise`. */
  readonly seed: number;
}

const ABSURD_FACTOR = 20;

/** A weighted sum of squared residuals, and how many pixels it stands for. */
export interface Misfit {
  readonly count: number;
  readonly squares: number;
}

/**
 * All frames' pixels over one tile, and the sums over them that the solver needs in their place. The sums follow
 * each change of a weight, so that a round in which few weights change costs little.
 */
export class Measurements {
  /** The reference's come first. */
  readonly observations: readonly Observation[];
  /** SᵀWnS. */
  readonly stencil: Stencil;
  /** SᵀWn y for each channel, and Sᵀ√Wn z for one lasting z. Both are not yet folded. */
  private readonly weightedValues: readonly Pointer[];
  private readonly lastingNoise: Pointer;
  private readonly lastingKeys: readonly [number, number];

  constructor(
    private readonly planes: Planes,
    readonly source: MeasurementSource,
  ) {
    const { exposures, reference, reading, referenceToTile, region } = source;
    const order = [reference, ...exposures.keys()].filter((index, place) => place === 0 || index !== reference);
    this.observations = order.flatMap((index) =>
      reading.lattices.flatMap((lattice) => {
        const exposure = exposures[index];
        // A periodic scene has no outside: the region's own pixels are used, wherever they wrap to.
        const area = planes.periodic
          ? footprint(
              exposure.frame,
              lattice,
              [lattice.step, 0, lattice.x - region.x, 0, lattice.step, lattice.y - region.y, 0, 0, 1],
              region,
              0,
            )
          : footprint(
              exposure.frame,
              lattice,
              compose(referenceToTile, latticeToReference(exposure, lattice)),
              planes.grid,
              1,
            );
        return area ? [new Observation(planes, index, lattice, area, reading.mixes)] : [];
      }),
    );
    this.stencil = new Stencil(planes);
    this.weightedValues = reading.mixes.map(() => planes.create());
    this.lastingNoise = planes.create();
    const random = createRandom(source.seed);
    this.lastingKeys = [random.bits(), random.bits()];
  }

  /** Reads the frames as `exposures` describe them, less any `background`. No pixel has weight afterwards. */
  load(exposures: readonly Exposure[], background: Pointer | null = null): void {
    const { referenceToTile, units } = this.source;
    this.stencil.clear();
    for (const sum of [...this.weightedValues, this.lastingNoise]) this.planes.zero(sum);
    for (const each of this.observations) each.load(exposures[each.exposure], referenceToTile, units, background);
    if (this.source.robust) this.dropAbsurdValues();
  }

  /** Gives every usable pixel its frame's weight. */
  trustAll(): void {
    for (const observation of this.observations) {
      observation.planes.borrow(2, ([weights, shift]) => {
        observation.planes.combine(weights, observation.precision, observation.usable, 0, weights);
        this.setWeights(observation, weights, shift);
      });
    }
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

  /** Σ wn (y − S c)² over the measured pixels on `core`. With no channel, y is taken as zero. */
  misfitOf(observation: Observation, channel: number | null, coefficients: Pointer, core: Rectangle): Misfit {
    const { planes, patch } = observation;
    return planes.borrow(2, ([residual, weights]) => {
      patch.sample(residual, coefficients);
      if (channel !== null) observation.residual(residual, channel, residual);
      observation.keepMeasured(weights, observation.weights, core);
      const count = planes.dot(weights, observation.usable) / observation.precision;
      planes.multiply(weights, weights, residual);
      return { count, squares: planes.dot(weights, residual) };
    });
  }

  misfit(channel: number, coefficients: Pointer, core: Rectangle): Misfit {
    return sumMisfits(this.observations.map((each) => this.misfitOf(each, channel, coefficients, core)));
  }

  /** A value far beyond all that most frames show would swamp the float32 sums before any residual could expose it. */
  private dropAbsurdValues(): void {
    const extremes = this.observations.map((each) => each.extremes());
    const usual = (side: number): number => median(extremes.map((pair) => Math.abs(pair[side])));
    const limit = ABSURD_FACTOR * Math.max(1, usual(0), usual(1));
    extremes.forEach(([least, most], index) => {
      if (least < -limit || most > limit) this.observations[index].dropOutside(-limit, limit);
    });
  }

  private folded(out: Pointer, sum: Pointer): void {
    this.planes.copy(out, sum);
    this.planes.fold(out, SPLINE_REACH);
  }

  private fillNoise(out: Pointer, { planes, exposure, lattice }: Observation, keys: readonly [number, number]): void {
    const stream = 4 * exposure + 2 * lattice.y + lattice.x;
    planes.fillNormal(out, keys[0] + Math.imul(stream, 0x9e3779b1), keys[1] + Math.imul(stream, 0x7f4a7c15));
  }
}

export function sumMisfits(misfits: readonly Misfit[]): Misfit {
  return {
    count: misfits.reduce((sum, { count }) => sum + count, 0),
    squares: misfits.reduce((sum, { squares }) => sum + squares, 0),
  };
}
