import { intersect, type Picture, type Rectangle } from '../image/picture.ts';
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

/** Some pixels of one colour, whose values lie `step` apart. A short loop that is called often is compiled soonest. */
function mixRun(
  out: Float32Array,
  step: number,
  channels: readonly Float32Array[],
  start: number,
  end: number,
  shares: Float64Array,
  root: boolean,
): void {
  const first = channels[0];
  const second = channels[1] ?? first;
  const third = channels[2] ?? first;
  const a = shares[0];
  const b = shares[1];
  const c = shares[2];
  const level = shares[3];
  for (let i = start, at = start * step; i < end; i++, at += step) {
    const value = a * first[i] + b * second[i] + c * third[i];
    out[at] = level + (root ? Math.sqrt(Math.max(0, value)) : value);
  }
}

/** picture = level + gain · Σ shares · channels, for each output colour. */
export function mixInto(
  { data, width, height, channels: step }: Picture,
  channels: readonly Float32Array[],
  shares: ImagingModel['colours']['toOutput'],
  { level, gain, root }: Levels,
): void {
  const scale = root ? gain ** 2 : gain;
  shares.forEach(([a, b = 0, c = 0], colour) => {
    const [out, ofColour] = [data.subarray(colour), Float64Array.of(scale * a, scale * b, scale * c, level)];
    for (let y = 0; y < height; y++) mixRun(out, step, channels, y * width, (y + 1) * width, ofColour, root);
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
  mixInto(mean, means, colours.toOutput, { level: units.level, gain: units.unit, root: false });
  const isCurved = developmentOf(model)?.curve !== undefined;
  if (!isCurved) mixInto(std, variances, squaredShares, { level: 0, gain: units.unit, root: true });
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
