// Which of a RAW file's pixels are used, and what colours they see.

import type { Rectangle } from '../../../../src-core/image/picture.ts';
import type { Mosaic } from '../../../../src-core/image/stack.ts';
import { Unreadable } from '../../file-errors.ts';
import { isTransposed } from '../../raster.ts';
import { MOSAICS } from '../mosaic.ts';
import { type DngTags, valueAt } from './dng-tags.ts';
import type { LibRawAnswer, LibRawFacts } from './libraw-thread.ts';

export interface Layout {
  /** A linear file has all three colours in each pixel. An unusual sensor has other colours, or pixels off a square grid. */
  readonly kind: 'sensor' | 'linear' | 'unusual';
  /** Among all the pixels that are stored. */
  readonly area: Rectangle;
  /** The side of the squares of pixels that share a filter: 2 for quad-Bayer. Each becomes one pixel. */
  readonly block: number;
  /** Of those squares. */
  readonly mosaic?: Mosaic;
  readonly dng?: DngTags;
}

const X_TRANS = 9;
/** EXIF's orientation for each of dcraw's codes. */
const ORIENTATIONS = [1, 2, 4, 3, 5, 8, 6, 7];
/** A smaller crop is a choice of framing, and not the sensor's unusable rim. */
const LEAST_CROP = 0.85;
/** Every pattern that is read repeats within this many pixels or squares. */
const COMMON_PERIOD = 24;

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
function shownArea(facts: LibRawFacts): Rectangle {
  const visible = visibleArea(facts);
  const [{ cleft, ctop, cwidth: width, cheight: height }] = facts.raw_inset_crops;
  const [x, y] = [cleft - visible.x, ctop - visible.y];
  const isInside = x >= 0 && y >= 0 && x + width <= visible.width && y + height <= visible.height;
  return isInside && width * height >= LEAST_CROP * visible.width * visible.height
    ? { x: cleft, y: ctop, width, height }
    : visible;
}

/** LibRaw's number for a stored pixel's filter: from 0 to 3, where 3 is the second green. */
export function filterAt({ facts, xTrans }: LibRawAnswer, column: number, row: number): number {
  const [x, y] = [column - facts.left_margin, row - facts.top_margin];
  if (facts.filters === X_TRANS) return xTrans[(y % 6) * 6 + (x % 6)];
  return (facts.filters >>> ((((y << 1) & 14) | (x & 1)) << 1)) & 3;
}

/** Undefined unless the colours are those of a Bayer or an X-Trans mosaic. */
function mosaicOf(letterAt: (x: number, y: number) => string): Mosaic | undefined {
  const letters = (side: number, period: number): string =>
    Array.from({ length: side ** 2 }, (_, at) => letterAt((at % side) % period, Math.floor(at / side) % period)).join(
      '',
    );
  const period = [2, 6].find((own) => letters(COMMON_PERIOD, own) === letters(COMMON_PERIOD, COMMON_PERIOD));
  const pattern = period ? letters(period, period) : '';
  const isXTrans = period === 6 && pattern.replace(/[^G]/g, '').length === 20 && new Set(pattern).size === 3;
  return isXTrans ? (pattern as Mosaic) : MOSAICS.find((mosaic) => mosaic === pattern);
}

/** LibRaw keeps only two columns of a pattern, so it takes one of squares for something else. */
function inBlocks(
  { x, y, width, height }: Rectangle,
  letterAt: (x: number, y: number) => string,
): Omit<Layout, 'kind'> | undefined {
  const edgeAfter = (letter: (step: number) => string): number =>
    [1, 2, 3, 4].find((step) => letter(step) !== letter(step - 1)) ?? 0;
  const [across, down] = [edgeAfter((step) => letterAt(x + step, y)), edgeAfter((step) => letterAt(x, y + step))];
  const block = edgeAfter((step) => letterAt(x + across + step, y));
  if (block < 2) return undefined;
  const [left, top] = [x + (across % block), y + (down % block)];
  const mosaics = Array.from({ length: block ** 2 }, (_, cell) =>
    mosaicOf((column, row) =>
      letterAt(left + block * column + (cell % block), top + block * row + Math.floor(cell / block)),
    ),
  );
  const whole = (length: number): number => length - (length % block);
  const area = { x: left, y: top, width: whole(x + width - left), height: whole(y + height - top) };
  return mosaics.every((mosaic) => mosaic && mosaic === mosaics[0]) ? { area, block, mosaic: mosaics[0] } : undefined;
}

export function layoutOf(header: LibRawAnswer, dng?: DngTags): Layout {
  const { filters, colors, pixel_aspect, raw_width, raw_height } = header.facts;
  const { x, y, width, height } = visibleArea(header.facts);
  const area = shownArea(header.facts);
  const plain = { area, block: 1, dng };
  if (Math.abs(pixel_aspect - 1) > 0.005 || x + width > raw_width || y + height > raw_height)
    return { ...plain, kind: 'unusual' };
  if (colors === 1) return { ...plain, kind: 'sensor' };
  const colours = dng?.colours;
  if (filters === 0 && colors === 3 && !colours) return { ...plain, kind: 'linear' };
  const letterAt = (column: number, row: number): string =>
    dng && colours
      ? ('RGB'[valueAt(colours, column - dng.active.x, row - dng.active.y)] ?? '?')
      : 'RGBG'[filterAt(header, column, row)];
  const mosaic = colors === 3 ? mosaicOf((column, row) => letterAt(area.x + column, area.y + row)) : undefined;
  if (mosaic) return { ...plain, kind: 'sensor', mosaic };
  const blocks = colors === 3 ? inBlocks(area, letterAt) : undefined;
  if (blocks) return { ...blocks, kind: 'sensor', dng };
  if (colours && (colours.columns > 2 || 8 % colours.rows !== 0))
    throw new Unreadable(
      `its colour filters repeat every ${colours.columns} × ${colours.rows} pixels in a pattern that cannot be read; convert it to a linear DNG or a 16-bit TIFF`,
    );
  return { ...plain, kind: 'unusual' };
}
