import type { Rectangle } from '../../image/picture.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { advance } from '../../kernels/heap.ts';
import { mix, tapsAround } from '../../kernels/mixing.ts';
import type { Planes } from '../../kernels/planes.ts';
import { sumOf } from '../../numeric/statistics.ts';
import type { Random } from '../../sampling/random.ts';

/** The 5×5 stencil's offsets after its centre. Those before it mirror them. */
const OFFSETS = Array.from({ length: 12 }, (_, index) => [((index + 3) % 5) - 2, Math.floor((index + 3) / 5)]);

/** The penalty Σₖ Σ wₖ (fₖ ∗ x)², for 3×3 filters that each sum to zero and have a weight at every pixel. */
export class FilterBank {
  /** One plane for each filter. Call `fold` after any change. */
  readonly weights: readonly Pointer[];
  private readonly couplings: readonly Pointer[];

  constructor(
    private readonly planes: Planes,
    private readonly filters: readonly (readonly number[])[],
  ) {
    this.weights = filters.map(() => planes.create());
    const stencil = planes.heap.allocate(OFFSETS.length * planes.grid.length);
    this.couplings = OFFSETS.map((_, index) => advance(stencil, index * planes.grid.length));
  }

  /** Folds the filters and their weights into one stencil, which costs a sixth as much to apply. */
  assemble(): void {
    const products = OFFSETS.map(([across, down]) =>
      this.filters.flatMap((filter) =>
        filter.map((tap, index) => {
          const [x, y] = [(index % 3) + across, Math.floor(index / 3) + down];
          return x >= 0 && x < 3 && y < 3 ? tap * filter[3 * y + x] : 0;
        }),
      ),
    );
    const taps = this.weights.flatMap((plane) => tapsAround(plane, 1, -1));
    // Two thirds of the products are zero, so each plane is summed on its own.
    products.forEach((row, index) => {
      mix(
        this.planes,
        [this.couplings[index]],
        taps.filter((_, term) => row[term] !== 0),
        [row.filter((product) => product !== 0)],
        1,
      );
    });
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
    const { planes, filters, weights } = this;
    planes.borrow(filters.length + 1, ([sum, ...noises]) => {
      noises.forEach((noise, index) => {
        planes.drawWhite(noise, random);
        planes.squareRoot(sum, weights[index]);
        planes.multiply(noise, noise, sum);
      });
      const taps = noises.flatMap((noise) => tapsAround(noise, 1, -1));
      mix(planes, [sum], taps, [filters.flat()], 1);
      planes.fold(sum, 1);
      planes.combine(out, 1, out, gain, sum);
    });
  }

  penalty(image: Pointer, area: Rectangle): number {
    const { planes, filters, weights } = this;
    return planes.borrow(filters.length, (responses) => {
      planes.extend(image, 1);
      mix(planes, responses, tapsAround(image, 1), filters);
      planes.trim(image, 1);
      return sumOf(responses, (response, index) => {
        planes.multiply(response, response, response);
        return planes.dotWithin(response, weights[index], area);
      });
    });
  }
}
