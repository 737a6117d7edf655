import type { Rectangle } from '../image/picture.ts';
import type { ChainSums } from '../infer/chain.ts';
import type { Tile } from '../infer/tile.ts';
import type { Pointer } from '../kernels/heap.ts';
import { weightsFor } from './calibration.ts';
import type { Moments } from './moments.ts';
import { momentsOf } from './moments.ts';
import { measureSupport } from './support.ts';
import { inflateVariance, measureNuisanceVariance } from './widen.ts';

/** From a tile's draws to its variance. Until `measure` is called, nothing is added to them and the support is zero. */
export class TileUncertainty {
  /** See `measureSupport`. */
  readonly support: Pointer;
  /** What errors in the blur and the motion add to the first channel's variance. */
  private readonly nuisanceVariance: Pointer;

  constructor(readonly tile: Tile) {
    this.support = tile.planes.create();
    this.nuisanceVariance = tile.planes.create();
  }

  /** Call it once the first channel has settled, and before its chains move. */
  measure(): void {
    const { posteriors, model } = this.tile;
    measureNuisanceVariance(this.nuisanceVariance, posteriors[0], weightsFor(model));
    measureSupport(this.support, posteriors[0].data);
  }

  /** For each channel. `sums` has an entry for each chain, and in it one for each channel. */
  moments(sums: readonly (readonly ChainSums[])[], exact: boolean, area: Rectangle): Moments[] {
    const { planes, posteriors, model } = this.tile;
    return posteriors.map((posterior, channel) => {
      const ofChannel = sums.flatMap((chain) => chain[channel] ?? []);
      return momentsOf(posterior, ofChannel, exact, area, (variance) => {
        inflateVariance(variance, posterior, weightsFor(model));
        if (channel === 0) planes.combine(variance, 1, variance, 1, this.nuisanceVariance);
      });
    });
  }
}
