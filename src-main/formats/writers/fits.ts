// One FITS image: big-endian, bottom row first, and colour as three planes.

import { swapBytes } from '../readers/binary-file.ts';
import { bytesOf, type OutputImage, rowsInStrip, UNSCALED } from './output-image.ts';

const BLOCK = 2880;
const CARD = 80;
/** Sixteen-bit samples are signed, so unsigned levels are stored less this. */
const UNSIGNED_ZERO = 32768;

const LONGEST_TEXT = 68;

/** Quotes are doubled once, whether or not they were already, and never parted by the cut. */
function quoted(text: string): string {
  const escaped = text.replace(/[^ -~]/g, '?').replace(/''?/g, "''");
  return `'${escaped
    .slice(0, LONGEST_TEXT)
    .replace(/''?/g, (quotes) => (quotes.length === 2 ? quotes : ''))
    .padEnd(8)}'`;
}

function card(keyword: string, value: number | string | true, comment?: string): string {
  const written =
    typeof value === 'string' ? quoted(value) : (value === true ? 'T' : String(value).toUpperCase()).padStart(20);
  return `${keyword.padEnd(8)}= ${written}${comment ? ` / ${comment}` : ''}`.slice(0, CARD);
}

function cameraCards({ make, model, date }: OutputImage['camera'] = {}): string[] {
  const name = model ?? make;
  return [
    ...(name ? [card('INSTRUME', name)] : []),
    ...(date ? [card('DATE-OBS', date.replace(/^(\d+):(\d+):(\d+) /, '$1-$2-$3T'))] : []),
  ];
}

function encodeHeader(image: OutputImage, planes: number): Buffer {
  const { width, height, channels, bits, pixelSize, description = '', scaling = UNSCALED } = image;
  const shape = planes > 1 ? [width, height, planes] : [width, height];
  const zero = scaling.offset + (bits === 16 ? UNSIGNED_ZERO * scaling.unitsPerLevel : 0);
  const cards = [
    card('SIMPLE', true),
    card('BITPIX', bits === 32 ? -32 : bits),
    card('NAXIS', shape.length),
    ...shape.map((size, axis) => card(`NAXIS${axis + 1}`, size)),
    ...(bits === 32 ? [] : [card('BSCALE', scaling.unitsPerLevel), card('BZERO', zero)]),
    ...(planes > channels ? [card('CTYPE3', 'BAND')] : []),
    card('ROWORDER', 'BOTTOM-UP'),
    ...(pixelSize ? [card('XPIXSZ', pixelSize[0]), card('YPIXSZ', pixelSize[1])] : []),
    ...(image.keywords?.map((keyword) => card(...keyword)) ?? cameraCards(image.camera)),
    card('CREATOR', 'Resolvent'),
    ...(description.match(/.{1,72}/g) ?? []).map((line) => `HISTORY ${line}`),
    'END',
  ];
  const text = cards.map((line) => line.padEnd(CARD)).join('');
  return Buffer.from(text.padEnd(Math.ceil(text.length / BLOCK) * BLOCK), 'latin1');
}

function* encodePlanes(image: OutputImage): Generator<Uint8Array> {
  const { width, height, channels, bits } = image;
  const step = rowsInStrip(image);
  const kind = { 8: Uint8Array, 16: Int16Array, 32: Float32Array }[bits];
  const zero = bits === 16 ? UNSIGNED_ZERO : 0;
  for (let channel = 0; channel < channels; channel++) {
    for (let end = height; end > 0; end -= step) {
      const rows = Math.min(step, end);
      const levels = image.rows(end - rows, rows);
      const stored = new kind(rows * width);
      for (let row = 0; row < rows; row++) {
        const from = (rows - 1 - row) * width * channels + channel;
        if (channels === 1 && zero === 0) stored.set(levels.subarray(from, from + width), row * width);
        else for (let x = 0; x < width; x++) stored[row * width + x] = levels[from + x * channels] - zero;
      }
      const bytes = bytesOf(stored);
      swapBytes(bytes, bits / 8);
      yield bytes;
    }
  }
}

/** Several grey images make a cube. */
export function* encodeFitsChannels(images: readonly OutputImage[]): Generator<Uint8Array> {
  const [{ width, height, channels, bits }] = images;
  const planes = channels * images.length;
  yield encodeHeader(images[0], planes);
  for (const image of images) yield* encodePlanes(image);
  yield new Uint8Array((BLOCK - (((width * height * planes * bits) / 8) % BLOCK)) % BLOCK);
}

export function encodeFits(image: OutputImage): Generator<Uint8Array> {
  return encodeFitsChannels([image]);
}
