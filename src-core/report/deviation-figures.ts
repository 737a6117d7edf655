// What the tiles say of their own deviation, as figures for the whole picture.

import { sumOf } from '../numeric/statistics.ts';
import type { Published } from './publish.ts';

function meanOver(tiles: readonly Published[], value: (tile: Published) => number): number {
  const pixelsOf = ({ region }: Published): number => region.width * region.height;
  return sumOf(tiles, (tile) => pixelsOf(tile) * value(tile)) / sumOf(tiles, pixelsOf);
}

/**
 * The rms of the deviation's relative Monte Carlo error. NaN without exact draws. A tile with one draw cannot measure
 * its own, and takes that of the others, raised for its fewer draws.
 */
export function relativeErrorOf(tiles: readonly Published[]): number {
  const sampled = tiles.filter(({ pooledDraws }) => pooledDraws > 0);
  const measured = sampled.filter(({ squaredError }) => Number.isFinite(squaredError));
  const ofOneDraw = meanOver(measured, (tile) => tile.squaredError * tile.pooledDraws) || 1 / 2;
  return Math.sqrt(meanOver(sampled, (tile) => tile.squaredError || ofOneDraw / tile.pooledDraws));
}

/** The rms of the final deviation over that of the sampled one. Null where no tile has any. */
export function wideningOf(tiles: readonly Published[]): number | null {
  const ratio = sumOf(tiles, ({ totals }) => totals.widened) / sumOf(tiles, ({ totals }) => totals.sampled);
  return Number.isFinite(ratio) ? Math.sqrt(ratio) : null;
}
