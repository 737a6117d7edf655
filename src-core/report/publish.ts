import { intersect, type Picture, type Rectangle } from '../image/picture.ts';
import type { ChainSums } from '../infer/chain.ts';
import type { Tile } from '../infer/tile.ts';
import type { Pointer } from '../kernels/heap.ts';
import { outputArea } from '../model/coordinates.ts';
import { developmentOf, developResult, deviationThroughCurve, paste, resultShares } from '../model/developed.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { sumOf } from '../numeric/statistics.ts';
import type { Moments } from '../uncertainty/moments.ts';
import { publishSupport } from '../uncertainty/support.ts';
import type { TileUncertainty } from '../uncertainty/tile-uncertainty.ts';
import { addStars } from './add-stars.ts';

/** The run's pictures, in shared memory. */
export interface Outputs {
  readonly mean: Picture;
  readonly std: Picture;
  /** How many frames each of the region's pixels rests on. */
  readonly support: Picture;
}

interface Levels {
  readonly level: number;
  readonly gain: number;
  /** The root of the sum is taken. */
  readonly root: boolean;
}

export interface Published {
  readonly region: Rectangle;
  /** Of the first channel; see `Moments`. */
  readonly squaredError: number;
  readonly pooledDraws: number;
  /** The same, of all the output's colours. */
  readonly totals: Moments['totals'];
}

/**
 * level + gain · Σ shares · channels, for each output colour, over the shown part of a tile. It lives in the caller's
 * scope of the heap.
 */
export function mixColours(
  tile: Tile,
  channels: readonly Pointer[],
  shares: ImagingModel['colours']['toOutput'],
  { level, gain, root }: Levels,
): Pointer {
  const { planes } = tile;
  const { x, y, width, height } = shownPart(tile).local;
  const scale = root ? gain ** 2 : gain;
  const mixes = planes.heap.store(shares.flatMap(([a, b = 0, c = 0]) => [scale * a, scale * b, scale * c, level]));
  const out = planes.heap.reserve((width * height + 3) * shares.length);
  const [first, second = first, third = first] = channels.map((plane) => planes.at(plane, x, y));
  planes.kernels.mixColours(out, shares.length, mixes, root, first, second, third, width, height, planes.shape[2]);
  return out;
}

/** What `mixColours` made. It is valid until the next allocation. */
export function viewColours(tile: Tile, pixels: Pointer): Picture {
  const { width, height } = shownPart(tile).local;
  const channels = tile.model.colours.toOutput.length === 1 ? 1 : 3;
  return { width, height, channels, data: tile.planes.heap.floats(pixels, width * height * channels) };
}

/** The part of the tile's core that is in the output: there, and in the tile's own pixels. */
export function shownPart({ model, area: { core, domain } }: Tile): { region: Rectangle; local: Rectangle } {
  const region = intersect(core, outputArea(model));
  return { region, local: { ...region, x: region.x - domain.x, y: region.y - domain.y } };
}

/**
 * Writes the tile's part of the pictures. `sums` has an entry for each chain, and in it one for each channel. The caller's
 * scope of the heap frees what this takes.
 */
export function publish(
  uncertainty: TileUncertainty,
  outputs: Outputs,
  sums: readonly (readonly ChainSums[])[],
  exact: boolean,
): Published {
  const { tile, support } = uncertainty;
  const { region, local } = shownPart(tile);
  const { model, planes } = tile;
  const { units, colours } = model;
  const moments = uncertainty.moments(sums, exact, local);
  const squaredShares = resultShares(model).map((shares) =>
    moments.map((_, channel) => sumOf(shares, (share, colour) => share * colours.toOutput[colour][channel]) ** 2),
  );
  const [means, variances] = [moments.map(({ mean }) => mean), moments.map(({ variance }) => variance)];
  const curved = developmentOf(model)?.curve && variances.map((variance) => planes.read(variance, local));
  const [mean, std] = [
    mixColours(tile, means, colours.toOutput, { level: units.level, gain: units.unit, root: false }),
    mixColours(tile, variances, squaredShares, { level: 0, gain: curved ? 0 : units.unit, root: true }),
  ].map((pixels) => viewColours(tile, pixels));
  if (model.sky) addStars(model, model.sky, region, { mean, std }, region);
  if (curved) deviationThroughCurve(model, mean, curved, std);
  developResult(model, mean);
  paste(mean, outputs.mean, region);
  paste(std, outputs.std, region);
  publishSupport(tile, support, outputs.support, region);
  const total = (name: keyof Moments['totals']): number =>
    sumOf(squaredShares, (shares) => sumOf(moments, ({ totals }, channel) => shares[channel] * totals[name]));
  return {
    region,
    squaredError: moments[0].squaredError,
    pooledDraws: moments[0].pooledDraws,
    totals: { sampled: total('sampled'), widened: total('widened') },
  };
}
