// From what LibRaw unpacked to a sensor's visible samples, between black at 0 and one white.

import type { Development } from '../../../../src-core/image/development.ts';
import type { Rectangle } from '../../../../src-core/image/picture.ts';
import type { Mosaic } from '../../../../src-core/image/stack.ts';
import { Unreadable } from '../../file-errors.ts';
import { isTransposed, type Raster } from '../../raster.ts';
import { MOSAICS } from '../mosaic.ts';
import { UNDECODABLE } from './libraw.ts';
import type { LibRawAnswer, LibRawFacts } from './libraw-thread.ts';

/** Samples are signed, so that the noise below black is kept, and darks and flats need no pedestal. */
export const WHITE = 32767;
const X_TRANS = 9;
/** EXIF's orientation for each of dcraw's codes. */
const ORIENTATIONS = [1, 2, 4, 3, 5, 8, 6, 7];
/** A smaller crop is a choice of framing, and not the sensor's unusable rim. */
const LEAST_CROP = 0.85;

export function orientationOf({ flip }: LibRawFacts): number {
  return ORIENTATIONS[flip] ?? 1;
}

/** The pixels that saw light, among all that are stored. */
export function visibleArea(facts: LibRawFacts): Rectangle {
  const [width, height] = isTransposed(orientationOf(facts))
    ? [facts.height, facts.width]
    : [facts.width, facts.height];
  return { x: facts.left_margin, y: facts.top_margin, width, height };
}

/** The part of the visible area that the camera itself shows. */
export function shownArea(facts: LibRawFacts): Rectangle {
  const visible = visibleArea(facts);
  const [{ cleft, ctop, cwidth: width, cheight: height }] = facts.raw_inset_crops;
  const [x, y] = [cleft - visible.x, ctop - visible.y];
  const isInside = x >= 0 && y >= 0 && x + width <= visible.width && y + height <= visible.height;
  return isInside && width * height >= LEAST_CROP * visible.width * visible.height
    ? { x, y, width, height }
    : { ...visible, x: 0, y: 0 };
}

/** From 0 to 3, where 3 is the second green. */
function filterAt({ facts: { filters }, xTrans }: LibRawAnswer, x: number, y: number): number {
  if (filters === X_TRANS) return xTrans[(y % 6) * 6 + (x % 6)];
  return (filters >>> ((((y << 1) & 14) | (x & 1)) << 1)) & 3;
}

/** Undefined unless the sensor is Bayer or X-Trans. */
export function mosaicOf(answer: LibRawAnswer): Mosaic | undefined {
  const { filters, colors } = answer.facts;
  const letters = (columns: number, rows: number): string =>
    Array.from(
      { length: columns * rows },
      (_, at) => 'RGBG'[filterAt(answer, at % columns, Math.floor(at / columns))],
    ).join('');
  if (colors !== 3) return undefined;
  if (filters !== X_TRANS) return MOSAICS.find((mosaic) => mosaic.repeat(4) === letters(2, 8));
  const pattern = letters(6, 6);
  return pattern.length === 36 && new Set(pattern).size === 3 ? (pattern as Mosaic) : undefined;
}

export function developmentOf({ colors, color_data: { cam_mul, pre_mul, rgb_cam } }: LibRawFacts): Development {
  if (colors === 1) return { white: WHITE, balance: [1], toSrgb: [[1]] };
  const isPlausible = (factors: number[]): boolean =>
    Math.min(...factors) > 0 && Math.max(...factors) < 32 * Math.min(...factors);
  // As shot, or else for daylight.
  const factors = [cam_mul, pre_mul].map((all) => all.slice(0, 3)).find(isPlausible) ?? [1, 1, 1];
  const toSrgb = rgb_cam.map((shares) => shares.slice(0, 3));
  if (!toSrgb.flat().every((share) => Math.abs(share) < 100)) throw new Unreadable('its colour matrix is damaged');
  return { white: WHITE, balance: factors.map((factor) => factor / Math.min(...factors)), toSrgb };
}

/** Many cameras saturate somewhat below the white that LibRaw lists for them, which shows as a pile of equal samples. */
function saturationOf(data: Uint16Array, { dng_version, color_data: { maximum } }: LibRawFacts): number {
  if (dng_version) return maximum;
  let [most, count] = [0, 0];
  for (let at = 0; at < data.length; at++) {
    if (data[at] > most) [most, count] = [data[at], 1];
    else if (data[at] === most) count++;
  }
  return most > 0.75 * maximum && count >= 16 ? Math.min(most, maximum) : maximum;
}

/** The visible area of a mosaic or a monochrome sensor, as it is stored. */
export function readSensor(answer: LibRawAnswer): Raster {
  const { facts, blacks, pixels } = answer;
  const { x: left, y: top, width, height } = visibleArea(facts);
  if (!pixels || pixels.data.length < facts.raw_width * (top + height)) throw new Unreadable(UNDECODABLE);
  const [rows, columns] = [blacks[4], blacks[5]];
  const blackAt = (x: number, y: number): number =>
    facts.color_data.black +
    blacks[filterAt(answer, x, y)] +
    (rows * columns > 0 ? blacks[6 + (y % rows) * columns + (x % columns)] : 0);
  const across = 6 * Math.max(1, columns);
  const levels = Array.from({ length: Math.min(height, 6 * Math.max(1, rows)) }, (_, y) =>
    Float64Array.from({ length: Math.min(width, across) }, (_, x) => blackAt(x, y)),
  );
  // As DNG has it: all colours share one scale, on which the first to saturate is white.
  const range = saturationOf(pixels.data, facts) - Math.max(...levels.map((line) => Math.max(...line)));
  if (!(range > 0)) throw new Unreadable('its black and white levels are damaged');
  const scale = WHITE / range;
  const samples = new Int16Array(width * height);
  for (let y = 0; y < height; y++) {
    const line = levels[y % levels.length];
    const stored = pixels.data.subarray((top + y) * facts.raw_width + left);
    for (let x = 0; x < width; x++) {
      samples[y * width + x] = Math.max(-WHITE, Math.min(WHITE, Math.round(scale * (stored[x] - line[x % across]))));
    }
  }
  return { width, height, channels: 1, bits: 16, samples, mosaic: mosaicOf(answer), development: developmentOf(facts) };
}
