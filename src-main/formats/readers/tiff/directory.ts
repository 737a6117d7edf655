// The image file directories of TIFF 6.0 and BigTIFF.

import type { Size } from '../../../../src-core/image/regions.ts';
import { Unreadable } from '../../file-errors.ts';
import { checkFrameCount } from '../../limits.ts';
import { Photometric, Tag } from '../../tiff-tags.ts';
import type { BinaryFile } from '../binary-file.ts';

/** One page's tags. A long value is read from the file when it is asked for. */
export interface Directory {
  readonly littleEndian: boolean;
  /** Where the next directory starts, or 0. */
  readonly next: number;
  has(tag: number): boolean;
  count(tag: number): number;
  /** Up to its first zero byte. Empty if the tag is absent. */
  text(tag: number): string;
  number(tag: number, otherwise?: number): number;
  numbers(tag: number): number[];
  bytes(tag: number): Buffer | undefined;
}

/** Bytes in a value, by field type. */
const TYPE_SIZES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const [THUMBNAIL, MASK] = [0b001, 0b100];
const MAX_ENTRIES = 4096;
const MAX_VALUE_BYTES = 2 ** 27;

function numberAt(bytes: Buffer, at: number, type: number, littleEndian: boolean): number {
  const unsigned = (offset: number, size: number): number =>
    littleEndian ? bytes.readUIntLE(at + offset, size) : bytes.readUIntBE(at + offset, size);
  if (type === 5) return unsigned(0, 4) / unsigned(4, 4);
  if (type === 10) return (unsigned(0, 4) | 0) / (unsigned(4, 4) | 0);
  if (type === 11) return littleEndian ? bytes.readFloatLE(at) : bytes.readFloatBE(at);
  if (type === 12) return littleEndian ? bytes.readDoubleLE(at) : bytes.readDoubleBE(at);
  if (TYPE_SIZES[type] === 8) return Number(littleEndian ? bytes.readBigUInt64LE(at) : bytes.readBigUInt64BE(at));
  return unsigned(0, TYPE_SIZES[type]);
}

export interface TiffHeader {
  readonly littleEndian: boolean;
  readonly isBig: boolean;
  readonly firstDirectory: number;
}

export function readHeader(file: BinaryFile): TiffHeader {
  const head = file.read(0, 16);
  const littleEndian = head[0] === 0x49;
  const isBig = numberAt(head, 2, 3, littleEndian) === 43;
  return { littleEndian, isBig, firstDirectory: numberAt(head, isBig ? 8 : 4, isBig ? 16 : 4, littleEndian) };
}

export function readDirectory(file: BinaryFile, { littleEndian, isBig }: TiffHeader, position: number): Directory {
  const [word, wordType, countSize, countType] = isBig ? [8, 16, 8, 16] : [4, 4, 2, 3];
  const entrySize = 4 + 2 * word;
  const entryCount = numberAt(file.read(position, countSize), 0, countType, littleEndian);
  if (entryCount === 0 || entryCount > MAX_ENTRIES) throw new Unreadable('its list of TIFF tags is damaged');
  const table = file.read(position + countSize, entryCount * entrySize + word);
  const entries = new Map<number, { type: number; count: number; at: number }>();
  for (let at = 0; at < entryCount * entrySize; at += entrySize) {
    const type = numberAt(table, at + 2, 3, littleEndian);
    const count = numberAt(table, at + 4, wordType, littleEndian);
    const tag = numberAt(table, at, 3, littleEndian);
    // The specification tells readers to skip types that they do not know. Of a repeated tag, the first counts.
    if (TYPE_SIZES[type] && count > 0 && !entries.has(tag)) entries.set(tag, { type, count, at });
  }

  const bytes = (tag: number, most: number = Number.POSITIVE_INFINITY): Buffer | undefined => {
    const entry = entries.get(tag);
    if (!entry) return undefined;
    const at = entry.at + 4 + word;
    const length = Math.min(entry.count, most) * TYPE_SIZES[entry.type];
    if (entry.count * TYPE_SIZES[entry.type] <= word) return table.subarray(at, at + length);
    if (length > MAX_VALUE_BYTES) throw new Unreadable(`its TIFF tag ${tag} is damaged`);
    return file.read(numberAt(table, at, wordType, littleEndian), length);
  };
  const numbers = (tag: number, most?: number): number[] => {
    const [values, type] = [bytes(tag, most), entries.get(tag)?.type];
    if (!values || !type) return [];
    const size = TYPE_SIZES[type];
    return Array.from({ length: values.length / size }, (_, index) =>
      numberAt(values, index * size, type, littleEndian),
    );
  };
  return {
    littleEndian,
    next: numberAt(table, entryCount * entrySize, wordType, littleEndian),
    has: (tag) => entries.has(tag),
    count: (tag) => entries.get(tag)?.count ?? 0,
    text(tag) {
      const stored = bytes(tag) ?? Buffer.alloc(0);
      const utf8 = stored.toString('utf8');
      return (utf8.includes('\ufffd') ? stored.toString('latin1') : utf8).split('\0')[0];
    },
    number: (tag, otherwise = 0) => numbers(tag, 1)[0] ?? otherwise,
    numbers,
    bytes,
  };
}

export interface PageEntry extends Size {
  readonly position: number;
  /** Its place in the file, counting thumbnails and masks. */
  readonly page: number;
  /** Where the directory of its transparency mask starts. */
  readonly mask?: number;
}

/** Every full-size page, in order. A broken chain ends the list, and says so. */
export function listPages(file: BinaryFile, header: TiffHeader): { pages: PageEntry[]; isBroken: boolean } {
  const pages: PageEntry[] = [];
  const seen = new Set<number>();
  try {
    for (let position = header.firstDirectory; position !== 0 && !seen.has(position); ) {
      const directory = readDirectory(file, header, position);
      const kind = directory.number(Tag.newSubfileType);
      const isMask = (kind & MASK) !== 0 || directory.number(Tag.photometric) === Photometric.mask;
      const [width, height] = [directory.number(Tag.width), directory.number(Tag.height)];
      const last = pages.at(-1);
      if (isMask && last?.width === width && last.height === height)
        pages[pages.length - 1] = { ...last, mask: position };
      if (!isMask && (kind & THUMBNAIL) === 0) pages.push({ position, page: seen.size, width, height });
      seen.add(position);
      checkFrameCount(seen.size);
      position = directory.next;
    }
  } catch (error) {
    checkFrameCount(seen.size);
    if (pages.length === 0 || !(error instanceof Unreadable)) throw error;
    return { pages, isBroken: true };
  }
  return {
    pages: pages.length > 0 ? pages : [{ position: header.firstDirectory, page: 0, width: 0, height: 0 }],
    isBroken: false,
  };
}
