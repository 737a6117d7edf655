// The little-endian directories of TIFF, and of the EXIF block that is made of them.

import { Tag } from '../tiff-tags.ts';
import type { OutputImage } from './output-image.ts';

/** The bytes of an offset: 8 in BigTIFF. */
export type Word = 4 | 8;

export interface Field {
  readonly tag: number;
  readonly type: number;
  readonly count: number;
  /** Its bytes, or the fields of the directory that it points to. */
  readonly value: Uint8Array | readonly Field[];
}

const Type = { ascii: 2, short: 3, long: 4, rational: 5, undefined: 7, double: 12, long8: 16 } as const;
const [SRGB, UNCALIBRATED] = [1, 0xffff];
export const LARGEST_LONG = 2 ** 32 - 1;

function words(size: number, values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(size * values.length);
  for (const [index, value] of values.entries()) bytes.writeUIntLE(value, index * size, Math.min(size, 6));
  return bytes;
}

export function numbers(tag: number, size: 2 | Word, values: readonly number[]): Field {
  const type = { 2: Type.short, 4: Type.long, 8: Type.long8 }[size];
  return { tag, type, count: values.length, value: words(size, values) };
}

export function doubles(tag: number, values: readonly number[]): Field {
  return { tag, type: Type.double, count: values.length, value: new Uint8Array(Float64Array.from(values).buffer) };
}

export function text(tag: number, value: string): Field {
  return { tag, type: Type.ascii, count: value.length + 1, value: Buffer.from(`${value}\0`, 'latin1') };
}

export function opaque(tag: number, value: Uint8Array): Field {
  return { tag, type: Type.undefined, count: value.length, value };
}

export function rational(tag: number, value: number): Field {
  const denominator = 10 ** Math.max(0, Math.min(9, Math.floor(Math.log10(LARGEST_LONG / value))));
  const numerator = Math.max(1, Math.min(LARGEST_LONG, Math.round(value * denominator)));
  return { tag, type: Type.rational, count: 1, value: words(4, [numerator, denominator]) };
}

export function cameraFields({ camera, scaling, colourProfile }: OutputImage, word: Word): Field[] {
  const { make, model, date } = camera ?? {};
  // An EXIF directory must hold the first three.
  const taken = (date: string): Field => ({
    ...numbers(Tag.exifDirectory, word, [0]),
    value: [
      opaque(Tag.exifVersion, Buffer.from('0232')),
      opaque(Tag.flashpixVersion, Buffer.from('0100')),
      numbers(Tag.colourSpace, 2, [scaling?.curve && !colourProfile ? SRGB : UNCALIBRATED]),
      text(Tag.dateTimeOriginal, date),
    ],
  });
  return [
    ...(make ? [text(Tag.make, make)] : []),
    ...(model ? [text(Tag.model, model)] : []),
    ...(date ? [text(Tag.dateTime, date), taken(date)] : []),
  ];
}

export function padded(value: Uint8Array, multiple: number): Buffer {
  return Buffer.concat([value], Math.ceil(value.length / multiple) * multiple);
}

/** A directory that will lie at `start`, then the values too long to fit in it. `next` is where the next one lies. */
export function encodeDirectory(fields: readonly Field[], word: Word, start: number, next: number = 0): Buffer {
  const tally = words(word === 8 ? 8 : 2, [fields.length]);
  const longValues: Buffer[] = [];
  let position = start + tally.length + fields.length * (4 + 2 * word) + word;
  const entries = fields
    .toSorted((first, second) => first.tag - second.tag)
    .flatMap(({ tag, type, count, value }) => {
      const head = [words(2, [tag, type]), words(word, [count])];
      const bytes = value instanceof Uint8Array ? value : encodeDirectory(value, word, position);
      if (bytes.length <= word) return [...head, Buffer.concat([bytes], word)];
      const pointer = words(word, [position]);
      longValues.push(padded(bytes, 2));
      position += padded(bytes, 2).length;
      return [...head, pointer];
    });
  return Buffer.concat([tally, ...entries, words(word, [next]), ...longValues]);
}

/** A file's header and its first directory. */
export function encodeHead(fields: readonly Field[], word: Word, next: number = 0): Buffer {
  const header = Buffer.concat(
    word === 8 ? [words(2, [0x4949, 43, 8, 0]), words(8, [16])] : [words(2, [0x4949, 42]), words(4, [8])],
  );
  return padded(Buffer.concat([header, encodeDirectory(fields, word, header.length, next)]), 16);
}
