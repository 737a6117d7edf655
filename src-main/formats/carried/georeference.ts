// A GeoTIFF's place on the map, for the result's scale and region.

import { compose, type Homography, invert, mapPoint, translation } from '../../../src-core/image/homography.ts';
import type { StackMetadata } from '../../../src-core/image/stack.ts';
import { Tag } from '../tiff-tags.ts';
import { movedRpc } from './rpc.ts';

type GeoTags = NonNullable<StackMetadata['geoTags']>;

const [RASTER_TYPE_KEY, GEOGRAPHIC_KEY, PROJECTED_KEY] = [1025, 2048, 3072];
const USER_DEFINED = 32767;
const PIXEL_IS_POINT = 2;
const TIE_LENGTH = 6;

function numbersOf(tags: GeoTags, tag: number): readonly number[] {
  const value = tags.get(tag) ?? [];
  return typeof value === 'string' ? [] : value;
}

/** The value of a key that is one whole number. */
function keyIn(tags: GeoTags, wanted: number): number | undefined {
  const keys = numbersOf(tags, Tag.geoKeys);
  const at = keys.findIndex((key, index) => index > 0 && index % 4 === 0 && key === wanted);
  return at > 0 ? keys[at + 3] : undefined;
}

/** The raster coordinate of the first pixel's centre. */
function centreOf(tags: GeoTags): number {
  return keyIn(tags, RASTER_TYPE_KEY) === PIXEL_IS_POINT ? 0 : 0.5;
}

/** Undefined for a picture that has only control points. */
function rasterToMap(tags: GeoTags): Homography | undefined {
  const [across, down] = numbersOf(tags, Tag.modelPixelScale);
  const [column, row, , x, y] = numbersOf(tags, Tag.modelTiePoints);
  if (across && down && y !== undefined) return [across, 0, x - across * column, 0, -down, y + down * row, 0, 0, 1];
  const matrix = numbersOf(tags, Tag.modelTransformation);
  return matrix.length === 16 ? [...[0, 1, 3, 4, 5, 7].map((at) => matrix[at]), 0, 0, 1] : undefined;
}

/** Equal for tags whose coordinates can be compared. */
function systemOf(tags: GeoTags): string {
  const code = keyIn(tags, PROJECTED_KEY) ?? keyIn(tags, GEOGRAPHIC_KEY);
  return code && code !== USER_DEFINED ? String(code) : `own ${numbersOf(tags, Tag.geoNumbers)}`;
}

/** From one picture's pixels to another's. Undefined unless both have a grid, in one coordinate system. */
export function betweenGrids(from: GeoTags, to: GeoTags): Homography | undefined {
  const [first, second] = [from, to].map((tags) => {
    const toMap = rasterToMap(tags);
    return toMap && compose(toMap, translation(centreOf(tags), centreOf(tags)));
  });
  return first && second && systemOf(from) === systemOf(to) ? compose(invert(second), first) : undefined;
}

/** `toFrame` maps the result's pixels to those of the frame that has these tags. */
export function movedGeoTags(tags: GeoTags, toFrame: Homography): GeoTags {
  const centre = centreOf(tags);
  const toRaster = compose(translation(centre, centre), toFrame, translation(-centre, -centre));
  const moved = new Map(tags);
  for (const tag of [Tag.modelPixelScale, Tag.modelTiePoints, Tag.modelTransformation, Tag.rpcCoefficients])
    moved.delete(tag);
  const rpc = movedRpc(numbersOf(tags, Tag.rpcCoefficients), toFrame);
  if (rpc) moved.set(Tag.rpcCoefficients, rpc);
  const toMap = rasterToMap(tags);
  const ties = numbersOf(tags, Tag.modelTiePoints);
  if (!toMap) {
    const points = Array.from({ length: Math.floor(ties.length / TIE_LENGTH) }, (_, index) => {
      const [column, row, ...place] = ties.slice(TIE_LENGTH * index, TIE_LENGTH * (index + 1));
      return [...mapPoint(invert(toRaster), column, row), ...place];
    });
    return points.length > 0 ? moved.set(Tag.modelTiePoints, points.flat()) : moved;
  }
  const [a, b, x, c, d, y] = compose(toMap, toRaster);
  if (b !== 0 || c !== 0 || a < 0 || d > 0)
    return moved.set(Tag.modelTransformation, [a, b, 0, x, c, d, 0, y, 0, 0, 0, 0, 0, 0, 0, 1]);
  const [, , upwards = 0] = numbersOf(tags, Tag.modelPixelScale);
  return moved
    .set(Tag.modelPixelScale, [a, -d, upwards])
    .set(Tag.modelTiePoints, [0, 0, ties[2] ?? 0, x, y, ties[5] ?? 0]);
}
