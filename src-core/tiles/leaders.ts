import { divide } from '../image/regions.ts';
import type { SamplingPlan } from './sampling-plan.ts';
import type { Scene } from './scene.ts';
import { bytesPerPixel, type TileArea, tileAround } from './tiling.ts';

/** Leaders stay in memory and learn γ together. Followers pass through one at a time, with the leaders' γ. */
export interface Roles {
  readonly leaders: readonly TileArea[];
  readonly followers: readonly TileArea[];
}

const RESIDENT_BYTES = 400 * 2 ** 20;
/** Up to this many tiles all lead. */
const FEW_TILES = 6;
/** A run this long is worth watching whole. A shorter one is faster with followers, which reuse warm memory. */
const LONG_RUN_SWEEPS = 32;
const LEAST_LEADERS = 16;

export function assignRoles(scene: Scene, tiles: readonly TileArea[], halo: number, plan: SamplingPlan): Roles {
  const pixels = tiles.reduce((sum, { domain }) => sum + domain.width * domain.height, 0);
  const affordable = Math.floor((tiles.length * RESIDENT_BYTES) / (pixels * bytesPerPixel(scene, plan.chains)));
  const isLong = plan.samples + plan.burnIn * plan.chains >= LONG_RUN_SWEEPS;
  if (tiles.length === 1 || (affordable >= tiles.length && (isLong || tiles.length <= FEW_TILES))) {
    return { leaders: tiles, followers: [] };
  }
  // Half is left for the followers that pass through, and for the quarters' halos.
  const count = Math.max(1, Math.min(affordable >> 1, LEAST_LEADERS, Math.max(2, Math.floor(tiles.length / 8))));
  // The golden-ratio jitter keeps the choice from lining up in one column.
  const place = (index: number): number =>
    Math.floor(((index + ((0.1 + index * 0.618034) % 1)) * tiles.length) / count);
  const chosen = new Set(Array.from({ length: count }, (_, index) => tiles[place(index)]));
  // A few leaders are quartered, so that this stage too has work for many threads.
  const parts = count < LEAST_LEADERS ? 2 : 1;
  return {
    leaders: [...chosen].flatMap(({ core }) => divide(core, parts, parts)).map((core) => tileAround(scene, core, halo)),
    followers: tiles.filter((tile) => !chosen.has(tile)),
  };
}
