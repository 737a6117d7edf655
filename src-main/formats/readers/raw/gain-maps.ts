// DNG's GainMap opcode, with which a phone undoes the darkening and the tint of its lens towards the corners.

import type { Size } from '../../../../src-core/image/regions.ts';
import { clamp } from '../../../../src-core/numeric/statistics.ts';
import { Unreadable } from '../../file-errors.ts';

/** The pixels that a map applies to along one axis, and its points, which lie at shares of the picture's length. */
interface Axis {
  readonly start: number;
  readonly end: number;
  readonly pitch: number;
  readonly points: number;
  readonly spacing: number;
  readonly origin: number;
}

export interface GainMap {
  readonly down: Axis;
  readonly across: Axis;
  readonly firstPlane: number;
  readonly planes: number;
  /** Its planes are colours even in a mosaic, since it is meant for the demosaiced picture. */
  readonly isByColour: boolean;
  /** Gains at each point. The last serves all further planes. */
  readonly depth: number;
  readonly gains: Float32Array;
}

const GAIN_MAP = 9;
const [OPCODE_HEAD, MAP_HEAD] = [16, 76];

function parseMap(bytes: Buffer, isByColour: boolean): GainMap | undefined {
  if (bytes.length < MAP_HEAD) return undefined;
  const word = (index: number): number => bytes.readUInt32BE(4 * index);
  // An empty area stands for the whole picture.
  const isWhole = word(2) <= word(0) || word(3) <= word(1);
  const [down, across] = [0, 1].map((axis) => ({
    start: isWhole ? 0 : word(axis),
    end: isWhole ? Number.POSITIVE_INFINITY : word(2 + axis),
    pitch: word(6 + axis),
    points: word(8 + axis),
    spacing: bytes.readDoubleBE(40 + 8 * axis),
    origin: bytes.readDoubleBE(56 + 8 * axis),
  }));
  const depth = word(18);
  const count = down.points * across.points * depth;
  if (count === 0 || MAP_HEAD + 4 * count > bytes.length || down.pitch * across.pitch === 0) return undefined;
  const gains = Float32Array.from({ length: count }, (_, at) => bytes.readFloatBE(MAP_HEAD + 4 * at));
  const map = { down, across, firstPlane: word(4), planes: word(5), isByColour, depth, gains };
  return gains.every((gain) => gain >= 0 && gain < 1000) ? map : undefined;
}

/** Those of a list of opcodes, which is big-endian in any file. */
export function readGainMaps(list: Buffer | undefined, isByColour: boolean): GainMap[] {
  const maps: GainMap[] = [];
  if (!list || list.length < 4) return maps;
  for (let [at, left] = [4, list.readUInt32BE(0)]; left > 0 && at + OPCODE_HEAD <= list.length; left--) {
    const end = at + OPCODE_HEAD + list.readUInt32BE(at + 12);
    if (list.readUInt32BE(at) === GAIN_MAP) {
      const map = parseMap(list.subarray(at + OPCODE_HEAD, end), isByColour);
      if (!map) throw new Unreadable('its map of lens shading is damaged');
      maps.push(map);
    }
    at = end;
  }
  return maps;
}

/** Where a pixel's centre lies among a map's points. */
function placeOn({ points, spacing, origin }: Axis, pixel: number, length: number): number {
  return clamp(((pixel + 0.5) / length - origin) / spacing || 0, 0, points - 1);
}

/**
 * The gain of each sample in a row of a picture of this size. `colourAt` gives a mosaic's colours in that row, and is
 * absent where each pixel has `channels` samples.
 */
export function gainsInRow(
  maps: readonly GainMap[],
  { width, height }: Size,
  y: number,
  channels: number,
  colourAt?: (x: number) => number,
): Float32Array {
  const row = new Float32Array(width * channels).fill(1);
  for (const { down, across, firstPlane, planes, isByColour, depth, gains } of maps) {
    if (y < down.start || y >= down.end || (y - down.start) % down.pitch !== 0) continue;
    const [place, length] = [placeOn(down, y, height), across.points * depth];
    const [above, below] = [Math.floor(place) * length, Math.ceil(place) * length];
    const line = gains
      .slice(0, length)
      .map((_, at) => gains[above + at] + (place % 1) * (gains[below + at] - gains[above + at]));
    for (let x = across.start, end = Math.min(width, across.end); x < end; x += across.pitch) {
      const point = placeOn(across, x, width);
      const left = Math.floor(point);
      const step = point > left ? depth : 0;
      for (let channel = 0; channel < channels; channel++) {
        const plane = (isByColour && colourAt ? colourAt(x) : channel) - firstPlane;
        if (plane < 0 || plane >= planes) continue;
        const at = left * depth + Math.min(plane, depth - 1);
        row[x * channels + channel] *= line[at] + (point - left) * (line[at + step] - line[at]);
      }
    }
  }
  return row;
}
