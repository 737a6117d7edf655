import type { Homography } from '../../image/homography.ts';
import { mapPoint } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import type { Pointer } from '../../kernels/heap.ts';
import type { Planes } from '../../kernels/planes.ts';
import type { Spread } from '../../model/optics/spread.ts';
import type { ProfileTable } from '../../model/stars/profile.ts';
import type { StarNoise } from '../../model/stars/sky.ts';
import { describePixels, describeView, starAt, storeStars } from '../../model/stars/views.ts';
import { clamp } from '../../numeric/statistics.ts';
import type { Layer } from './layer.ts';

/** What the frames say of a source, at its last fit. */
export interface Findings {
  readonly xStd: number;
  readonly yStd: number;
  readonly fluxStd: readonly number[];
  /** Of its flux in all colours, in deviations. */
  readonly significance: number;
  /** How much wider it is than a star, and the deviation of that along one axis. */
  readonly excess: Spread;
  readonly excessStd: number;
  readonly saturated: boolean;
}

/** A star, or something that has yet to prove that it is not one. */
export interface Source {
  x: number;
  y: number;
  readonly flux: number[];
  findings: Findings | null;
  /** It is kept in the model, so that its light is not taken for stars, and is left out of the catalogue. */
  isExtended: boolean;
  /** The chance that it is no point, which is 1 until a census, and the variance that it then has, as a share of the profile's. */
  galaxyChance: number;
  galaxySize: number;
  /** The other half of what was first found as one source. Undefined until it has been tried, and null if it was not two. */
  twin: Source | null | undefined;
}

export function createSource(x: number, y: number, flux: number[]): Source {
  return { x, y, flux, findings: null, isExtended: false, galaxyChance: 1, galaxySize: 0, twin: undefined };
}

/** One frame over a zone. */
export interface Shot {
  readonly layers: readonly Layer[];
  /** The core that registration saw, from which the profile strays only for good reason. */
  readonly expected: Spread;
  readonly isMovable: boolean;
  toFrame: Homography;
  transparency: number;
  readonly table: ProfileTable;
}

/** A part of the sky, small enough for each frame to have one profile. It lives in the caller's scope of the heap. */
export interface Zone {
  /** The reference's pixels, and planes of their size. */
  readonly area: Rectangle;
  readonly tile: Planes;
  readonly shots: readonly Shot[];
  /** Those of all the shots' layers. */
  readonly views: { readonly first: Pointer; readonly count: number };
  /** An index into the shots. */
  readonly reference: number;
  /** For each colour, all that is smooth and in every frame: the sky and any nebula. */
  readonly ground: readonly Pointer[];
  /** How many times the noise's variance the ground's fine structure makes it, as a star's fit sees it. Extended. */
  readonly clutter: Pointer;
  /** A typical star's full width at half maximum. */
  width: number;
  noise: StarNoise;
  sources: Source[];
}

/** A source that is likelier than this to be a galaxy stays in the image. */
const MOST_GALAXY_CHANCE = 1 / 3;

export function isPoint({ isExtended, galaxyChance }: Source): boolean {
  return !isExtended && galaxyChance < MOST_GALAXY_CHANCE;
}

/** A plane's nearest pixel to a place in the reference. */
export function valueAt({ tile, area }: Zone, plane: Pointer, x: number, y: number): number {
  const column = clamp(Math.round(x - area.x), 0, area.width - 1);
  const row = clamp(Math.round(y - area.y), 0, area.height - 1);
  return tile.heap.floatAt(tile.at(plane, column, row));
}

export function clutterAt(zone: Zone, { x, y }: Source): number {
  return Math.sqrt(valueAt(zone, zone.clutter, x, y));
}

/** Whether a frame is saturated at a place in the reference. */
export function isClippedAt({ layers, toFrame }: Shot, x: number, y: number): boolean {
  return layers.some(({ canvas, clipped }) => {
    if (clipped.size === 0) return false;
    const [u, v] = mapPoint(toFrame, x, y);
    return clipped.has(
      Math.round((v - canvas.y) / canvas.step) * canvas.stride + Math.round((u - canvas.x) / canvas.step),
    );
  });
}

/** Takes a source's light out of every residual, or puts it back. */
export function subtractSource({ tile: { heap, kernels }, views }: Zone, source: Source, gain: 1 | -1 = 1): void {
  heap.scoped(() => kernels.subtractStar(views.first, views.count, storeStars(heap, [source]), gain));
}

/** A zone's sources as the kernels know them. The extended ones come first. */
export interface StoredSources {
  readonly order: readonly Source[];
  readonly stars: Pointer;
  readonly count: number;
  readonly extended: number;
}

/** They live in the caller's scope of the heap. */
export function storeSources({ tile, sources }: Zone): StoredSources {
  const extended = sources.filter(({ isExtended }) => isExtended);
  const order = extended.concat(sources.filter(({ isExtended }) => !isExtended));
  return { order, stars: storeStars(tile.heap, order), count: order.length, extended: extended.length };
}

/** Works out the view, light, residual and weights of a shot's layers afresh. `index` tells it from the other shots. */
export function drawShot(zone: Zone, shot: Shot, index: number, { stars, count, extended }: StoredSources): void {
  const { heap, kernels } = zone.tile;
  for (const layer of shot.layers) {
    const { planes, view, light, doubtful } = layer;
    describeView(heap, layer, shot, shot.table);
    describePixels(heap, layer, index);
    planes.zero(doubtful);
    kernels.addStars(doubtful, view, stars, extended, 0);
    planes.copy(light, doubtful);
    kernels.addStars(light, view, starAt(stars, extended), count - extended, 0);
    layer.weigh(zone.noise, zone.clutter);
    layer.findResidual(shot.transparency, zone.ground[layer.colour]);
  }
}

export function redraw(zone: Zone): void {
  zone.tile.heap.scoped(() => {
    const stored = storeSources(zone);
    for (const [index, shot] of zone.shots.entries()) drawShot(zone, shot, index, stored);
  });
}

/** In star widths. */
export const BLENDING_REACH = 2;

/** A source is fitted with its neighbours held, though they can trade light and place. Its errors are this much larger. */
export function blendingOf({ width }: Zone, { x, y }: Source, neighbours: readonly Source[]): number {
  if (neighbours.length === 0) return 1;
  const nearest = Math.min(...neighbours.map((other) => (other.x - x) ** 2 + (other.y - y) ** 2));
  return (1 - Math.min(0.9, Math.exp((-1.39 * nearest) / width ** 2))) ** -1.2;
}
