import type { Rectangle } from '../../image/picture.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { advance } from '../../kernels/heap.ts';
import { atPixel, Mixes, type Tap, tapsAround } from '../../kernels/mixing.ts';
import type { Planes } from '../../kernels/planes.ts';
import { sumOf } from '../../numeric/statistics.ts';
import type { Random } from '../../sampling/random.ts';

type Filters = readonly (readonly number[])[];

/** The 5×5 stencil's offsets after its centre. Those before it mirror them. */
const OFFSETS = Array.from({ length: 12 }, (_, index) => [((index + 3) % 5) - 2, Math.floor((index + 3) / 5)]);
const TAPS = Array.from({ length: 9 }, (_, tap) => ({ tap, x: (tap % 3) - 1, y: Math.floor(tap / 3) - 1 }));
/** Column by column: a store that overlaps the one before it would stall. */
const TAPS_DOWN = TAPS.toSorted((first, second) => first.x - second.x);
/** Each pair of a filter's taps, by the place of the first and the offset to the second. */
const PAIRS = TAPS_DOWN.flatMap((first) =>
  OFFSETS.flatMap(([across, down], offset) =>
    TAPS.filter(({ x, y }) => x === first.x + across && y === first.y + down).map(({ tap }) => ({
      ...first,
      offset,
      other: tap,
    })),
  ),
);

/** What 3×3 filters give each tap, and each pair of taps. Every tile has the same. */
export class FilterSet {
  readonly responses: Mixes;
  readonly adjoints: Mixes;
  readonly products: Mixes;

  constructor(readonly filters: Filters) {
    this.responses = new Mixes(filters);
    this.adjoints = new Mixes(TAPS_DOWN.map(({ tap }) => filters.map((filter) => filter[tap])));
    this.products = new Mixes(PAIRS.map(({ tap, other }) => filters.map((filter) => filter[tap] * filter[other])));
  }
}

/** The penalty Σₖ Σ wₖ (fₖ ∗ x)², for 3×3 filters that each sum to zero and have a weight at every pixel. */
export class FilterBank {
  /** One plane for each filter. Call `assemble` after any change. */
  readonly weights: readonly Pointer[];
  private readonly couplings: readonly Pointer[];

  constructor(
    private readonly planes: Planes,
    private readonly set: FilterSet,
  ) {
    this.weights = set.filters.map(() => planes.create());
    const stencil = planes.heap.reserve(OFFSETS.length * planes.grid.length);
    this.couplings = OFFSETS.map((_, index) => advance(stencil, index * planes.grid.length));
  }

  /** Folds the filters and their weights into one stencil, which costs a sixth as much to apply. */
  assemble(): void {
    const { planes, couplings, weights } = this;
    for (const plane of couplings) planes.zero(plane);
    const targets = PAIRS.map(({ offset, x, y }): Tap => [couplings[offset], x, y]);
    this.set.products.addTo(planes, targets, weights.map(atPixel));
  }

  /** out = keep·out + gain·DᵀWxD x. */
  addTo(out: Pointer, keep: number, gain: number, image: Pointer): void {
    const { planes } = this;
    const { width, height, length } = planes.grid;
    // One column of the padding has couplings. Starting at the fourth keeps the vectors aligned.
    const [target, source, stencil] = [out, image, this.couplings[0]].map((plane) => planes.at(plane, -4, -1));
    planes.extend(image, 1);
    planes.kernels.addCouplings(
      target,
      keep,
      gain,
      source,
      stencil,
      4 * length,
      width + 5,
      height + 2,
      planes.shape[2],
    );
    planes.trim(image, 1);
    planes.fold(out, 1);
  }

  /** out += gain·Dᵀ(√wx z). */
  addNoise(out: Pointer, gain: number, random: Random): void {
    const { planes, weights } = this;
    planes.borrow(weights.length, (noises) => {
      noises.forEach((noise, index) => {
        planes.drawWhite(noise, random);
        planes.multiplyByRoot(noise, gain, weights[index]);
      });
      const targets = TAPS_DOWN.map(({ x, y }): Tap => [out, x, y]);
      this.set.adjoints.addTo(planes, targets, noises.map(atPixel));
      planes.fold(out, 1);
    });
  }

  penalty(image: Pointer, area: Rectangle): number {
    const { planes, weights } = this;
    return planes.borrow(weights.length, (responses) => {
      planes.extend(image, 1);
      this.set.responses.addTo(planes, responses.map(atPixel), tapsAround(image, 1));
      planes.trim(image, 1);
      return sumOf(responses, (response, index) => {
        planes.multiply(response, response, response);
        return planes.dotWithin(response, weights[index], area);
      });
    });
  }
}
