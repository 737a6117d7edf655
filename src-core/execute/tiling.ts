import { stencilEntries } from '../accumulate/stencil.ts';
import { intersect, type Rectangle } from '../image/picture.ts';
import { divide, grow } from '../image/regions.ts';
import type { TileArea } from '../model/coordinates.ts';
import { outputArea } from '../model/coordinates.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { hasStreamedFrames, heldExposures, widestBlur } from '../model/imaging-model.ts';
import { clamp } from '../numeric/statistics.ts';

/** Larger cores waste less on halos, and smaller ones stay in the cache. */
const CORE_SIDE = 272;
const LEAST_CORE_SIDE = 48;
/** A side this long is split, so that even a small image has work for several threads. */
const SPLIT_SIDE = 200;
/** The second is for a tile that the first would leave mostly halo. */
const TILE_BYTES = [96 * 2 ** 20, 120 * 2 ** 20];
/** The least is as far as the prior's network and a narrow blur reach together. */
const HALO_RANGE = [8, 64] as const;

/** Memory for each pixel of a tile: the stencil, each channel's planes, and the frames' pixels. */
export function bytesPerPixel(model: ImagingModel, chains: number): number {
  const { scale, colours, blur, solver } = model;
  const exposures = heldExposures(model);
  const channels = colours.toOutput[0].length;
  const planes =
    (stencilEntries(solver.hasCompactStencil) + 4) * colours.readings.length * blur.shapes.length +
    channels * (16 + 4 * chains);
  const sampleFloats = colours.readings[0].mixes.length + (exposures.some(({ warp }) => warp.mesh) ? 5 : 3);
  return 4 * (1.15 * planes + (1.1 * sampleFloats * exposures.length) / scale ** 2);
}

/** `smoothing` is how far the prior spreads the data, in output pixels. Tiles then differ by under a tenth of a deviation where they meet. */
export function haloWidth(model: ImagingModel, smoothing: number): number {
  // Streamed pixels fill only half of a halo.
  const spare = hasStreamedFrames(model) ? 6 : 2;
  return clamp(Math.ceil(spare + 6 * widestBlur(model) + 2 * smoothing), ...HALO_RANGE);
}

/** For tiles that only serve an estimate. */
export function roughHaloWidth(model: ImagingModel): number {
  return Math.ceil(3 + 4 * widestBlur(model));
}

/** The output, and around it the scene that its border pixels' light came from. */
export function extentOf(model: ImagingModel, halo: number): Rectangle {
  const output = outputArea(model);
  if (model.periodic) return output;
  const { region, scale, exposures } = model;
  const { width, height } = exposures[0].frame;
  const frames = { x: -region.x * scale, y: -region.y * scale, width: width * scale, height: height * scale };
  return intersect(grow(output, halo), grow(frames, Math.min(halo, Math.ceil(3 * widestBlur(model)))));
}

export function tileAround(model: ImagingModel, core: Rectangle, halo: number): TileArea {
  const extent = extentOf(model, halo);
  return { core, domain: model.periodic ? extent : intersect(grow(core, halo), extent) };
}

/** The tiling depends on the scene alone, never on the threads, so that one seed gives one image. */
export function tileOutput(model: ImagingModel, halo: number): TileArea[] {
  const extent = extentOf(model, halo);
  if (model.periodic) return [{ core: extent, domain: extent }];
  const [usual, greatest] = TILE_BYTES.map((bytes) => Math.sqrt(bytes / bytesPerPixel(model, 1)) - 2 * halo);
  const affordable = clamp(10 * halo, usual, greatest);
  const side = Math.max(LEAST_CORE_SIDE, Math.min(Math.max(CORE_SIDE, 12 * halo), affordable));
  const count = (length: number): number => Math.max(Math.ceil(length / side), length >= SPLIT_SIDE ? 2 : 1);
  return divide(extent, count(extent.width), count(extent.height)).map((core) => tileAround(model, core, halo));
}
