// Uncompressed, little-endian TIFF, which every program opens. sharp cannot write float samples.

import { Photometric, SampleFormat, Tag } from '../tiff-tags.ts';
import { bytesOf, type OutputImage, rowsInStrip } from './output-image.ts';

interface Field {
  readonly tag: number;
  readonly type: number;
  readonly count: number;
  readonly value: Uint8Array;
}

const Type = { ascii: 2, short: 3, long: 4, rational: 5, undefined: 7, long8: 16 } as const;
const CENTIMETRE = 3;
const LARGEST_LONG = 2 ** 32 - 1;

function words(size: number, values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(size * values.length);
  for (const [index, value] of values.entries()) bytes.writeUIntLE(value, index * size, Math.min(size, 6));
  return bytes;
}

function numbers(tag: number, size: 2 | 4 | 8, values: readonly number[]): Field {
  const type = { 2: Type.short, 4: Type.long, 8: Type.long8 }[size];
  return { tag, type, count: values.length, value: words(size, values) };
}

function text(tag: number, value: string): Field {
  return { tag, type: Type.ascii, count: value.length + 1, value: Buffer.from(`${value}\0`, 'latin1') };
}

function rational(tag: number, value: number): Field {
  const denominator = 10 ** Math.max(0, Math.min(9, Math.floor(Math.log10(LARGEST_LONG / value))));
  const numerator = Math.max(1, Math.min(LARGEST_LONG, Math.round(value * denominator)));
  return { tag, type: Type.rational, count: 1, value: words(4, [numerator, denominator]) };
}

function listFields(image: OutputImage, word: 4 | 8, pixelsStart: number): Field[] {
  const { width, height, channels, bits, description, colourProfile, pixelSize } = image;
  const rowBytes = (width * channels * bits) / 8;
  const rows = Math.min(height, rowsInStrip(image));
  const firstRows = Array.from({ length: Math.ceil(height / rows) }, (_, strip) => strip * rows);
  const forEachChannel = (value: number): number[] => new Array(channels).fill(value);
  const [across, down] = pixelSize?.map((micrometres) => 1e4 / micrometres) ?? [1, 1];
  return [
    numbers(Tag.width, 4, [width]),
    numbers(Tag.height, 4, [height]),
    numbers(Tag.bitsPerSample, 2, forEachChannel(bits)),
    numbers(Tag.compression, 2, [1]),
    numbers(Tag.photometric, 2, [channels === 3 ? Photometric.rgb : Photometric.blackIsZero]),
    ...(description ? [text(Tag.description, description)] : []),
    numbers(
      Tag.stripOffsets,
      word,
      firstRows.map((row) => pixelsStart + row * rowBytes),
    ),
    numbers(Tag.samplesPerPixel, 2, [channels]),
    numbers(Tag.rowsPerStrip, 4, [rows]),
    numbers(
      Tag.stripByteCounts,
      word,
      firstRows.map((row) => Math.min(rows, height - row) * rowBytes),
    ),
    rational(Tag.xResolution, across),
    rational(Tag.yResolution, down),
    numbers(Tag.planarConfiguration, 2, [1]),
    numbers(Tag.resolutionUnit, 2, [pixelSize ? CENTIMETRE : 1]),
    text(Tag.software, 'Resolvent'),
    numbers(Tag.sampleFormat, 2, forEachChannel(bits === 32 ? SampleFormat.float : SampleFormat.unsigned)),
    ...(colourProfile
      ? [{ tag: Tag.colourProfile, type: Type.undefined, count: colourProfile.length, value: colourProfile }]
      : []),
  ];
}

/** Everything before the pixels: the header, the directory, then the values too long to fit in it. */
function encodeHead(fields: readonly Field[], word: 4 | 8): Buffer {
  const start =
    word === 8
      ? [words(2, [0x4949, 43, 8, 0]), words(8, [16, fields.length])]
      : [words(2, [0x4949, 42]), words(4, [8]), words(2, [fields.length])];
  const padded = (value: Uint8Array, multiple: number): Buffer =>
    Buffer.concat([value], Math.ceil(value.length / multiple) * multiple);
  const longValues: Buffer[] = [];
  let position = Buffer.concat(start).length + fields.length * (4 + 2 * word) + word;
  const entries = fields.flatMap(({ tag, type, count, value }) => {
    const head = [words(2, [tag, type]), words(word, [count])];
    if (value.length <= word) return [...head, padded(value, word)];
    const pointer = words(word, [position]);
    longValues.push(padded(value, 2));
    position += padded(value, 2).length;
    return [...head, pointer];
  });
  return padded(Buffer.concat([...start, ...entries, words(word, [0]), ...longValues]), 16);
}

/** BigTIFF where the file would pass `bigFrom` bytes. */
export function* encodeTiff(image: OutputImage, bigFrom: number = LARGEST_LONG): Generator<Uint8Array> {
  const { width, height, channels, bits } = image;
  const headLength = (word: 4 | 8): number => encodeHead(listFields(image, word, 0), word).length;
  const word = headLength(8) + (width * height * channels * bits) / 8 > bigFrom ? 8 : 4;
  yield encodeHead(listFields(image, word, headLength(word)), word);
  const step = 8 * rowsInStrip(image);
  for (let row = 0; row < height; row += step) yield bytesOf(image.rows(row, Math.min(step, height - row)));
}
