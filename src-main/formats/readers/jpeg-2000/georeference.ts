// A JPEG 2000 file's place on the map, as a GeoTIFF's tags. GeoJP2 wraps such tags, and Sentinel-2 has only GML.

import type { StackMetadata } from '../../../../src-core/image/stack.ts';
import { Tag } from '../../tiff-tags.ts';
import { type BinaryFile, fileInMemory } from '../binary-file.ts';
import type { Box } from '../boxes.ts';
import { readDirectory, readHeader } from '../tiff/directory.ts';
import { readGeoTags, unlessDamaged } from '../tiff/metadata.ts';

type GeoTags = StackMetadata['geoTags'];

const GEO_JP2 = 'b14bf8bd083d4b43a5ae8cd7d5a6ce03';
const LARGEST_BOX = 2 ** 24;
const Key = { model: 1024, raster: 1025, geographic: 2048, projected: 3072 } as const;
const [PROJECTED, GEOGRAPHIC, PIXEL_IS_AREA] = [1, 2, 1];

function fromTiff(box: Buffer): GeoTags {
  if (box.toString('hex', 0, 16) !== GEO_JP2) return undefined;
  const tiff = fileInMemory(box.subarray(16));
  const header = readHeader(tiff);
  return readGeoTags(readDirectory(tiff, header, header.firstDirectory));
}

function keysOf(code: number): number[] {
  const isGeographic = code >= 4000 && code < 5000;
  const keys = [
    [Key.model, isGeographic ? GEOGRAPHIC : PROJECTED],
    [Key.raster, PIXEL_IS_AREA],
    [isGeographic ? Key.geographic : Key.projected, code],
  ];
  return [1, 1, 0, keys.length, ...keys.flatMap(([key, value]) => [key, 0, 1, value])];
}

function fromGml(box: Buffer): GeoTags {
  const grid = /<(?:\w+:)?RectifiedGrid[\s>].*?RectifiedGrid>/s.exec(box.toString('latin1'))?.[0] ?? '';
  const pairsIn = (element: string): number[][] =>
    Array.from(grid.matchAll(new RegExp(`<(?:\\w+:)?(?:${element})\\b[^>]*>([^<]+)`, 'g')), ([, text]) =>
      text
        .trim()
        .split(/[\s,]+/, 2)
        .map(Number),
    );
  const pairs = [...pairsIn('pos|coordinates').slice(0, 1), ...pairsIn('offsetVector')];
  if (pairs.flat().filter(Number.isFinite).length !== 6) return undefined;
  // Some systems give the latitude or the northing first. A picture's rows run more east than north.
  const isNorthFirst = Math.abs(pairs[1][0]) < Math.abs(pairs[1][1]);
  const [[x, y], [a, c], [b, d]] = pairs.map((pair) => (isNorthFirst ? pair.toReversed() : pair));
  // GML's origin is the first pixel's centre.
  const [left, top] = [x - (a + b) / 2, y - (c + d) / 2];
  const tags = new Map([[Tag.modelTransformation as number, [a, b, 0, left, c, d, 0, top, 0, 0, 0, 0, 0, 0, 0, 1]]]);
  const code = Number(/srsName="[^"]*EPSG[^"]*?(\d+)"/i.exec(grid)?.[1]);
  return code < 2 ** 15 ? tags.set(Tag.geoKeys, keysOf(code)) : tags;
}

export function readGeoreference(file: BinaryFile, boxes: readonly Box[]): GeoTags {
  const firstIn = (kind: string, read: (content: Buffer) => GeoTags): GeoTags =>
    boxes
      .filter(({ type, start, end }) => type === kind && end - start <= LARGEST_BOX)
      .map(({ start, end }) => unlessDamaged(() => read(file.read(start, end - start))))
      .find(Boolean);
  return firstIn('uuid', fromTiff) ?? firstIn('asoc', fromGml);
}
