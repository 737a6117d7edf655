import type { Precisions } from '../infer/preconditioner.ts';
import { WarmingTile } from '../infer/warming-tile.ts';
import { TileUncertainty } from '../uncertainty/tile-uncertainty.ts';

/** A tile of the result that stays on its worker from its warm-up to its last sweep. */
export class ResidentTile extends WarmingTile {
  readonly uncertainty: TileUncertainty = new TileUncertainty(this.tile);

  override settle(channel: number, precisions: Precisions, meanError: number): void {
    super.settle(channel, precisions, meanError);
    if (channel === 0) this.uncertainty.measure();
  }
}
