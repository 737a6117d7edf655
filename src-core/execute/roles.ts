import { divide } from '../image/regions.ts';
import type { SamplingPlan } from '../infer/sampling-plan.ts';
import type { TileArea } from '../model/coordinates.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { MANY_TILES } from '../settings/presets.ts';
import { bytesPerPixel, tileAround } from './tiling.ts';

/** Resident tiles stay in memory and learn γ together. Streamed ones pass through one at a time, with that γ. */
export interface Roles {
  readonly residentTiles: readonly TileArea[];
  readonly streamedTiles: readonly TileArea[];
  /** How many whole tiles the resident ones amount to. */
  readonly residentCount: number;
}

const RESIDENT_BYTES = 400 * 2 ** 20;
/** Up to this many tiles all stay. */
const FEW_TILES = 6;
/** A run this long is worth watching whole. A shorter one is faster with streamed tiles, which reuse warm memory. */
const LONG_RUN_SWEEPS = 32;
const RESIDENT_QUARTERS = 10;

export function assignRoles(model: ImagingModel, tiles: readonly TileArea[], halo: number, plan: SamplingPlan): Roles {
  const pixels = tiles.reduce((sum, { domain }) => sum + domain.width * domain.height, 0);
  const affordable = Math.floor((tiles.length * RESIDENT_BYTES) / (pixels * bytesPerPixel(model, plan.chains)));
  const isLong = plan.samples + plan.burnIn * plan.chains >= LONG_RUN_SWEEPS;
  if (tiles.length === 1 || (affordable >= tiles.length && (isLong || tiles.length <= FEW_TILES))) {
    return { residentTiles: tiles, streamedTiles: [], residentCount: tiles.length };
  }
  // Half is left for the streamed tiles that pass through, and for the quarters' halos.
  const count = Math.max(1, Math.min(affordable >> 1, Math.max(2, Math.floor(tiles.length / 8))));
  // Resident tiles are quartered, so that this stage too has work for many threads.
  const quartersOf = ({ core }: TileArea): TileArea[] =>
    divide(core, 2, 2).map((part) => tileAround(model, part, halo));
  if (tiles.length > MANY_TILES[1]) {
    // One quarter each of many tiles sees more of the scene than a few whole ones, in less memory.
    const chosen = scattered(tiles, Math.min(RESIDENT_QUARTERS, 4 * count));
    return {
      residentTiles: chosen.map((tile) => quartersOf(tile)[0]),
      streamedTiles: tiles.flatMap((tile) => (chosen.includes(tile) ? quartersOf(tile).slice(1) : [tile])),
      residentCount: chosen.length / 4,
    };
  }
  const chosen = scattered(tiles, count);
  return {
    residentTiles: chosen.flatMap(quartersOf),
    streamedTiles: tiles.filter((tile) => !chosen.includes(tile)),
    residentCount: count,
  };
}

/** The golden-ratio jitter keeps the choice from lining up in one column. */
function scattered(tiles: readonly TileArea[], count: number): TileArea[] {
  const place = (index: number): number =>
    Math.floor(((index + ((0.1 + index * 0.618034) % 1)) * tiles.length) / count);
  return [...new Set(Array.from({ length: count }, (_, index) => tiles[place(index)]))];
}
