import { intersect, type Picture, type Rectangle } from '../image/picture.ts';
import { wholeOf } from '../image/regions.ts';
import type { ChainSums } from '../infer/chain.ts';
import type { Tile } from '../infer/tile.ts';
import { outputArea } from '../model/coordinates.ts';
import {
  developmentOf,
  developResult,
  deviationThroughCurve,
  paste,
  resultShares,
  scratchPicture,
} from '../model/developed.ts';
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

/** One row of one colour, whose values lie `step` apart. */
function mixRow(
  out: Float32Array,
  step: number,
  channels: readonly Float32Array[],
  start: number,
  end: number,
  shares: Float64Array,
  { level, gain, root }: Levels,
): void {
  const first = channels[0];
  const second = channels[1] ?? first;
  const third = channels[2] ?? first;
  for (let i = start, at = 0; i < end; i++, at += step) {
    const value = shares[0] * first[i] + shares[1] * second[i] + shares[2] * third[i];
    out[at] = level + gain * (root ? Math.sqrt(Math.max(0, value)) : value);
  }
}

/** picture = level + gain · Σ shares · channels over a region, for each output colour. */
export function mixInto(
  { data, width, channels: step }: Picture,
  region: Rectangle,
  channels: readonly Float32Array[],
  shares: ImagingModel['colours']['toOutput'],
  levels: Levels,
): void {
  shares.forEach(([a, b = 0, c = 0], colour) => {
    const ofColour = Float64Array.of(a, b, c);
    for (let y = 0; y < region.height; y++) {
      const row = data.subarray(((region.y + y) * width + region.x) * step + colour);
      mixRow(row, step, channels, y * region.width, (y + 1) * region.width, ofColour, levels);
    }
  });
}

/** The part of the tile's core that is in the output: there, and in the tile's own pixels. */
export function shownPart({ model, area: { core, domain } }: Tile): { region: Rectangle; local: Rectangle } {
  const region = intersect(core, outputArea(model));
  return { region, local: { ...region, x: region.x - domain.x, y: region.y - domain.y } };
}

/** Writes the tile's part of the pictures. `sums` has an entry for each chain, and in it one for each channel. */
export function publish(
  uncertainty: TileUncertainty,
  outputs: Outputs,
  sums: readonly (readonly ChainSums[])[],
  exact: boolean,
): Published {
  const { tile, support } = uncertainty;
  const { region, local } = shownPart(tile);
  const { model } = tile;
  const { units, colours } = model;
  const moments = uncertainty.moments(sums, exact, local);
  const squaredShares = resultShares(model).map((shares) =>
    moments.map((_, channel) => sumOf(shares, (share, colour) => share * colours.toOutput[colour][channel]) ** 2),
  );
  const [means, variances] = [moments.map(({ mean }) => mean), moments.map(({ variance }) => variance)];
  const [mean, std] = [scratchPicture(model, region), scratchPicture(model, region)];
  mixInto(mean, wholeOf(mean), means, colours.toOutput, { level: units.level, gain: units.unit, root: false });
  const isCurved = developmentOf(model)?.curve !== undefined;
  if (!isCurved) mixInto(std, wholeOf(std), variances, squaredShares, { level: 0, gain: units.unit, root: true });
  if (model.sky) addStars(model, model.sky, region, { mean, std }, region);
  if (isCurved) deviationThroughCurve(model, mean, variances, std);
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
