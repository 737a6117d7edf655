import type { Homography } from '../../image/homography.ts';
import { mapPoint } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import type { Pointer } from '../../kernels/heap.ts';
import type { Planes } from '../../kernels/planes.ts';
import type { Spread } from '../../model/optics/spread.ts';
import type { ProfileTable } from '../../model/stars/profile.ts';
import type { StarNoise } from '../../model/stars/sky.ts';
import { addStarlight } from '../../model/stars/starlight.ts';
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
  flux: number[];
  findings: Findings | null;
  /** It is kept in the model, so that its light is not taken for stars, and is left out of the catalogue. */
  isExtended: boolean;
  /** The chance that it is no point, which is 1 until a census, and the variance that it then has, as a share of the profile's. */
  galaxyChance: number;
  galaxySize: number;
  /** The other half of what was first found as one source. Null once it has been tried, and was not two. */
  twin?: Source | null;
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
  const [column, row] = [
    clamp(Math.round(x - area.x), 0, area.width - 1),
    clamp(Math.round(y - area.y), 0, area.height - 1),
  ];
  return tile.heap.floats(tile.at(plane, column, row), 1)[0];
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

/** out += gain · a source's light. */
export function drawSource(out: Pointer, layer: Layer, shot: Shot, source: Source, gain: number): void {
  const { table, toFrame, transparency } = shot;
  const flux = transparency * source.flux[layer.colour];
  addStarlight(out, layer.canvas, table, mapPoint(toFrame, source.x, source.y), gain * flux, layer.noise);
}

/** Takes a source's light out of every residual, or puts it back. */
export function subtractSource({ shots }: Zone, source: Source, gain: 1 | -1 = 1): void {
  for (const shot of shots) {
    for (const layer of shot.layers) drawSource(layer.residual, layer, shot, source, -gain);
  }
}

/** Works out every layer's light, residual and weights afresh. */
export function redraw({ shots, sources, ground, noise, clutter }: Zone): void {
  for (const shot of shots) {
    for (const layer of shot.layers) {
      const { planes, light, doubtful, residual } = layer;
      for (const plane of [light, doubtful]) planes.zero(plane);
      for (const source of sources) drawSource(source.isExtended ? doubtful : light, layer, shot, source, 1);
      planes.combine(light, 1, light, 1, doubtful);
      layer.weigh(noise, clutter);
      planes.combine(residual, 1, layer.values, -1, light);
      layer.addFromTile(residual, -shot.transparency, ground[layer.colour]);
      layer.subtractPlane(layer.glow);
    }
  }
}

/** For each source, the others within a distance of it. */
export function neighboursOf(sources: readonly Source[], distance: number): Map<Source, Source[]> {
  const sorted = sources.toSorted((first, second) => first.y - second.y);
  const neighbours = new Map(sources.map((source): [Source, Source[]] => [source, []]));
  sorted.forEach((source, index) => {
    for (let next = index + 1; next < sorted.length && sorted[next].y - source.y < distance; next++) {
      const other = sorted[next];
      if (Math.abs(other.x - source.x) >= distance) continue;
      if (Math.hypot(other.x - source.x, other.y - source.y) >= distance) continue;
      neighbours.get(source)?.push(other);
      neighbours.get(other)?.push(source);
    }
  });
  return neighbours;
}

/** In star widths. */
export const BLENDING_REACH = 2;

/** A source is fitted with its neighbours held, though they can trade light and place. Its errors are this much larger. */
export function blendingOf({ width }: Zone, { x, y }: Source, neighbours: readonly Source[]): number {
  const overlaps = neighbours.map((other) => Math.exp(-1.39 * (Math.hypot(other.x - x, other.y - y) / width) ** 2));
  return (1 - Math.min(0.9, Math.max(0, ...overlaps))) ** -1.2;
}
