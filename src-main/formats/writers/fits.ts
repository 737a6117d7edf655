// One FITS image: big-endian, bottom row first, and colour as three planes.

import { swapBytes } from '../readers/binary-file.ts';
import { bytesOf, type OutputImage, rowsInStrip, UNSCALED } from './output-image.ts';

const BLOCK = 2880;
const CARD = 80;
/** Sixteen-bit samples are signed, so unsigned levels are stored less this. */
const UNSIGNED_ZERO = 32768;

function card(keyword: string, value: number | string | true): string {
  const written =
    typeof value === 'string'
      ? `'${value.padEnd(8)}'`
      : (value === true ? 'T' : String(value).toUpperCase()).padStart(20);
  return `${keyword.padEnd(8)}= ${written}`;
}

function encodeHeader(image: OutputImage): Buffer {
  const { width, height, channels, bits, pixelSize, description = '', scaling = UNSCALED } = image;
  const shape = channels === 3 ? [width, height, 3] : [width, height];
  const zero = scaling.offset + (bits === 16 ? UNSIGNED_ZERO * scaling.unitsPerLevel : 0);
  const cards = [
    card('SIMPLE', true),
    card('BITPIX', bits === 32 ? -32 : bits),
    card('NAXIS', shape.length),
    ...shape.map((size, axis) => card(`NAXIS${axis + 1}`, size)),
    ...(bits === 32 ? [] : [card('BSCALE', scaling.unitsPerLevel), card('BZERO', zero)]),
    card('ROWORDER', 'BOTTOM-UP'),
    ...(pixelSize ? [card('XPIXSZ', pixelSize[0]), card('YPIXSZ', pixelSize[1])] : []),
    card('CREATOR', 'Resolvent'),
    ...(description.match(/.{1,72}/g) ?? []).map((line) => `HISTORY ${line}`),
    'END',
  ];
  const text = cards.map((line) => line.padEnd(CARD)).join('');
  return Buffer.from(text.padEnd(Math.ceil(text.length / BLOCK) * BLOCK), 'latin1');
}

export function* encodeFits(image: OutputImage): Generator<Uint8Array> {
  const { width, height, channels, bits } = image;
  yield encodeHeader(image);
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
        for (let x = 0; x < width; x++) stored[row * width + x] = levels[from + x * channels] - zero;
      }
      const bytes = bytesOf(stored);
      swapBytes(bytes, bits / 8);
      yield bytes;
    }
  }
  yield new Uint8Array((BLOCK - (((width * height * channels * bits) / 8) % BLOCK)) % BLOCK);
}
