// The result as the window shows it, alone or beside one frame, in a file that anything opens.

import { shrunkBlock, warpedBlock } from '../../../src-core/image/blocks.ts';
import { Finishing, holdsHighlights } from '../../../src-core/image/finishing.ts';
import { type Look, showPixels } from '../../../src-core/image/look.ts';
import { intersect, type Picture } from '../../../src-core/image/picture.ts';
import { type Size, wholeOf } from '../../../src-core/image/regions.ts';
import type { Stack } from '../../../src-core/image/stack.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import type { Report } from '../../../src-core/report/result.ts';
import { parseRegion } from '../../../src-core/settings/values.ts';
import type { FileContent } from '../../formats/atomic-file.ts';
import { loadSharp } from '../../formats/sharp.ts';
import type { OutputImage } from '../../formats/writers/output-image.ts';
import { encodePng } from '../../formats/writers/png.ts';
import { captionPlate, scaleBarPlate } from './lettered.ts';

const LONGEST_JPEG_SIDE = 65_500;
const JPEG = { quality: 93, chromaSubsampling: '4:4:4' };
const MARGIN_SHARE = 0.015;
/** Sharpening reads well past the rows that it gives, so it is asked for many at once. */
const BAND_ROWS = 256;

export interface Showing {
  readonly mean: Picture;
  readonly std: Picture;
  readonly report: Report;
  readonly look: Look;
  /** Its reference frame stands to the left of the result. */
  readonly before?: Stack;
  /** Micrometres in a frame's pixel, for a scale bar. */
  readonly scaleBar?: number;
  readonly colourProfile?: Uint8Array;
}

interface Label {
  readonly plate: Picture;
  readonly x: number;
  readonly y: number;
}

/** The size of one side of the picture, after it has been shrunk `step` times. */
interface Shrunk extends Size {
  readonly step: number;
}

function shrunk({ width, height }: Size, step: number): Shrunk {
  return { width: Math.ceil(width / step), height: Math.ceil(height / step), step };
}

/** Rows of one side of the picture. */
type Side = (first: number, count: number) => Picture;

function frameSide(
  { name, frames, origin: [left, top] = [0, 0] }: Stack,
  { report, look }: Showing,
  finishing: Finishing,
  { width, step }: Shrunk,
): Side {
  const frame = frames.find((one) => one.name === report.reference && one.samples.length > 0);
  if (!frame) throw new InputError(`The result's reference frame, ${report.reference}, is not in ${name}.`);
  const { roi, scale } = report.settings;
  const corner = roi ? parseRegion(roi) : { x: left, y: top };
  const size = step / scale;
  const [x, y] = [corner.x - left, corner.y - top].map((start) => start + size / 2 - 0.5);
  // Enlarged as any viewer would, so that the comparison is fair.
  return (first, count) => {
    const rows = warpedBlock(frame, [size, 0, x, 0, size, y + first * size, 0, 0, 1], width, count, true);
    return holdsHighlights(frame) ? finishing.toneMapped(rows, look, { x: 0, y: first * step, step }) : rows;
  };
}

function resultSide({ mean, look }: Showing, finishing: Finishing, size: Shrunk): Side {
  const { width, step } = size;
  const rowLength = width * mean.channels;
  let [top, band] = [0, { ...mean, height: 0 }];
  return (first, count) => {
    if (first < top || first + count > top + band.height) {
      const height = Math.min(Math.max(count, BAND_ROWS), size.height - first);
      [top, band] = [first, finishing.block(look, step, { x: 0, y: first, width, height })];
    }
    const start = (first - top) * rowLength;
    return { ...band, height: count, data: band.data.subarray(start, start + count * rowLength) };
  };
}

function labelsFor({ mean: { width, height }, report, before, scaleBar }: Showing): Label[] {
  const margin = Math.round(MARGIN_SHARE * width);
  const captions = (before ? ['One frame', 'Result'] : []).map((text, side) => ({
    plate: captionPlate(text, width),
    x: side * width + margin,
    y: margin,
  }));
  if (!scaleBar) return captions;
  const plate = scaleBarPlate(scaleBar / report.settings.scale, width);
  return [...captions, { plate, x: (before ? width : 0) + margin, y: height - margin - plate.height }];
}

function shownImage(showing: Showing, shrinking: number = 1): OutputImage {
  const { mean, std, report, look, before, colourProfile } = showing;
  const size = shrunk(mean, shrinking);
  const [{ height }, { channels }] = [size, mean];
  const finishing = new Finishing({ mean, std, scale: report.settings.scale, isSky: typeof report.stars === 'number' });
  const result = resultSide(showing, finishing, size);
  const sides = before ? [frameSide(before, showing, finishing, size), result] : [result];
  const width = size.width * sides.length;
  const labels = labelsFor(showing).map(({ plate, x, y }) => ({
    plate: shrunkBlock(plate, shrinking, wholeOf(shrunk(plate, shrinking))),
    x: Math.floor(x / shrinking),
    y: Math.floor(y / shrinking),
  }));
  const rows = (first: number, count: number): Uint8Array => {
    const levels = new Uint8Array(width * count * channels);
    const paint = (
      left: number,
      top: number,
      across: number,
      down: number,
      step: number,
      from: ArrayLike<number>,
    ): void => {
      const seen = intersect({ x: left, y: top, width: across, height: down }, wholeOf({ width, height: count }));
      for (let y = seen.y; y < seen.y + seen.height; y++) {
        for (let x = seen.x; x < seen.x + seen.width; x++) {
          const at = ((y - top) * across + x - left) * step;
          for (let part = 0; part < channels; part++) levels[(y * width + x) * channels + part] = from[at + part];
        }
      }
    };
    for (const [place, side] of sides.entries()) {
      paint(place * size.width, 0, size.width, count, 4, showPixels(side(first, count), look));
    }
    for (const { plate, x, y } of labels) paint(x, y - first, plate.width, plate.height, 3, plate.data);
    return levels;
  };
  const space = String.fromCharCode(...(colourProfile?.subarray(16, 20) ?? []));
  const fits = space === (channels === 3 ? 'RGB ' : 'GRAY');
  return { width, height, channels, bits: 8, rows, ...(fits && { colourProfile }) };
}

/** What the file would hold, shrunk `step` times, as RGBA bytes. */
export function shownPixels(showing: Showing, step: number): Uint8Array {
  const { width, height, channels, rows } = shownImage(showing, step);
  const levels = rows(0, height);
  return Uint8Array.from({ length: 4 * width * height }, (_, at) =>
    at % 4 === 3 ? 255 : levels[(at >> 2) * channels + ((at % 4) % channels)],
  );
}

/** By way of PNG, since sharp takes a colour profile only from a file. */
async function* encodeJpeg(image: OutputImage): AsyncGenerator<Uint8Array> {
  const pieces: Uint8Array[] = [];
  for await (const piece of encodePng(image)) pieces.push(piece);
  const source = (await loadSharp())(Buffer.concat(pieces), { limitInputPixels: false }).keepIccProfile();
  yield await source
    .toColourspace(image.channels === 1 ? 'b-w' : 'srgb')
    .jpeg(JPEG)
    .toBuffer();
}

export function encodeShown(format: 'jpeg' | 'png', showing: Showing): FileContent {
  const image = shownImage(showing);
  if (format === 'png') return encodePng(image);
  if (Math.max(image.width, image.height) > LONGEST_JPEG_SIDE) {
    throw new InputError(`A JPEG cannot be ${image.width} × ${image.height} pixels: choose PNG.`);
  }
  return encodeJpeg(image);
}
