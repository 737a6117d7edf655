// Tile-compressed FITS (FITS 4.0, section 10): an image kept as the rows of a binary table, as fpack writes it.

import { gunzipSync } from 'node:zlib';
import { Unreadable } from '../file-errors.ts';
import { type BinaryFile, fileInMemory, unshuffle } from './binary-file.ts';
import { cardNumber, describeUnit, type FitsUnit, wordsOf } from './fits-header.ts';
import { decodeRice } from './fits-rice.ts';

const DAMAGED = 'its compressed pixels are damaged';
const FIELD_BYTES: Readonly<Record<string, number>> = { L: 1, B: 1, A: 1, I: 2, J: 4, E: 4, K: 8, D: 8, P: 8, Q: 16 };
const TABLE_CARD =
  /^(Z(IMAGE|CMPTYPE|BITPIX|NAXIS|TILE|NAME|VAL|MASKCMP|QUANTIZ|DITHER0|SIMPLE|TENSION|EXTEND|BLOCKED|PCOUNT|GCOUNT|HECKSUM|DATASUM|BLANK|SCALE|ZERO)|TFIELDS|TTYPE|TFORM|THEAP|NAXIS|PCOUNT|CHECKSUM|DATASUM)\d*$/;
/** Neither gzip nor Rice's code packs more values into a byte. */
const MOST_GROWTH = 1100;
const DITHER_COUNT = 10_000;
const EXACT_ZERO = -2147483646;

let dithers: Float32Array | undefined;

/** The standard's own generator (appendix I). */
function makeDithers(): Float32Array {
  let seed = 1;
  return Float32Array.from({ length: DITHER_COUNT }, () => {
    seed = (16807 * seed) % 2147483647;
    return seed / 2147483647;
  });
}

/** The image that a table stands for, or else the unit itself. */
export function unpackedUnit(table: FitsUnit): FitsUnit {
  if (table.cards.get('ZIMAGE') !== 'T') return table;
  const cards = new Map([...table.cards].filter(([keyword]) => !TABLE_CARD.test(keyword)));
  for (const [keyword, value] of table.cards)
    if (/^Z(BITPIX|NAXIS\d*)$/.test(keyword)) cards.set(keyword.slice(1), value);
  cards.set('XTENSION', 'IMAGE');
  if (cards.get('EXTNAME') === 'COMPRESSED_IMAGE') cards.delete('EXTNAME');
  const blank = table.cards.get('ZBLANK');
  if (blank && !cards.has('BLANK') && cardNumber(cards, 'BITPIX') > 0) cards.set('BLANK', blank);
  const unit = describeUnit(cards, table.dataStart);
  const tableBytes = table.shape[0] * table.shape[1] + cardNumber(table.cards, 'PCOUNT', 0);
  if (!(unit.shape.reduce((product, size) => product * size, 1) <= MOST_GROWTH * tableBytes))
    throw new Unreadable(DAMAGED);
  return { ...unit, table: { ...table, bytes: tableBytes } };
}

interface Row {
  number(name: string): number;
  array(name: string): Buffer;
}

/** A column that the table lacks may be a keyword, for all rows. */
function rowReader(file: BinaryFile, { cards, shape, dataStart }: FitsUnit): (row: number) => Row {
  const columns = new Map<string | undefined, { at: number; type: string }>();
  let width = 0;
  for (let field = 1; cards.has(`TFORM${field}`); field++) {
    const [, repeat, type] = /^(\d*)(.?)/.exec(cards.get(`TFORM${field}`) ?? '') ?? [];
    columns.set(cards.get(`TTYPE${field}`), { at: width, type });
    width += (Number(repeat) || 1) * FIELD_BYTES[type];
  }
  if (width !== shape[0]) throw new Unreadable(DAMAGED);
  const heap = dataStart + cardNumber(cards, 'THEAP', shape[0] * shape[1]);
  return (row) => {
    if (row >= shape[1]) throw new Unreadable(DAMAGED);
    const bytes = file.read(dataStart + row * width, width);
    return {
      number(name) {
        const { at = 0, type } = columns.get(name) ?? {};
        if (type === 'D') return bytes.readDoubleBE(at);
        return type === 'E' ? bytes.readFloatBE(at) : type === 'J' ? bytes.readInt32BE(at) : cardNumber(cards, name);
      },
      array(name) {
        const { at = 0, type } = columns.get(name) ?? {};
        if (type === 'P') return file.read(heap + bytes.readUInt32BE(at + 4), bytes.readUInt32BE(at));
        if (type !== 'Q') return Buffer.alloc(0);
        return file.read(heap + Number(bytes.readBigUInt64BE(at + 8)), Number(bytes.readBigUInt64BE(at)));
      },
    };
  };
}

function gunzip(input: Buffer, count: number): Buffer {
  try {
    const bytes = gunzipSync(input, { maxOutputLength: 8 * count });
    return fileInMemory(bytes).read(0, bytes.length);
  } catch {
    throw new Unreadable(DAMAGED);
  }
}

function numbersIn(bytes: Buffer, count: number, isFloat: boolean): ArrayLike<number> {
  const bits = (8 * bytes.length) / count;
  if (!(isFloat ? [32, 64] : [8, 16, 32, 64]).includes(bits)) throw new Unreadable(DAMAGED);
  const words = wordsOf(bytes, isFloat ? -bits : bits);
  return words instanceof BigInt64Array ? Float64Array.from(words, Number) : words;
}

function decompress(input: Buffer, cards: FitsUnit['cards'], count: number, isFloat: boolean): ArrayLike<number> {
  const scheme = cards.get('ZCMPTYPE') ?? '';
  const option = (name: string, otherwise: number): number =>
    cardNumber(cards, `ZVAL${[1, 2, 3, 4].find((index) => cards.get(`ZNAME${index}`) === name)}`, otherwise);
  if (/^RICE_(1|ONE)$/.test(scheme)) return decodeRice(input, count, option('BYTEPIX', 4), option('BLOCKSIZE', 32));
  if (scheme === 'NOCOMPRESS') return numbersIn(input, count, isFloat);
  if (!/^GZIP_[12]$/.test(scheme))
    throw new Unreadable('its tiles are compressed with neither Rice nor gzip; unpack it with funpack');
  const bytes = gunzip(input, count);
  return numbersIn(scheme === 'GZIP_2' ? unshuffle(bytes, Math.ceil(bytes.length / count)) : bytes, count, isFloat);
}

/** Floats are stored as whole numbers, after a dither that is taken off again here. */
function restoreFloats(levels: ArrayLike<number>, row: Row, cards: FitsUnit['cards'], tile: number): Float64Array {
  const [scale, zero, blank] = ['ZSCALE', 'ZZERO', 'ZBLANK'].map((name) => row.number(name));
  const method = cards.get('ZQUANTIZ') ?? '';
  const isDithered = method.startsWith('SUBTRACTIVE_DITHER');
  dithers ??= makeDithers();
  let seed = (tile + cardNumber(cards, 'ZDITHER0', 1) - 1) % DITHER_COUNT;
  let next = Math.floor(500 * dithers[seed]);
  const values = new Float64Array(levels.length);
  for (let at = 0; at < values.length; at++) {
    if (levels[at] === blank) values[at] = Number.NaN;
    else if (levels[at] !== EXACT_ZERO || !method.endsWith('2')) {
      values[at] = (levels[at] + (isDithered ? 0.5 - dithers[next] : 0)) * scale + zero;
    }
    if (++next < DITHER_COUNT) continue;
    seed = (seed + 1) % DITHER_COUNT;
    next = Math.floor(500 * dithers[seed]);
  }
  return values;
}

function decodeTile(row: Row, cards: FitsUnit['cards'], tile: number, count: number): ArrayLike<number> {
  const isFloat = cardNumber(cards, 'ZBITPIX') < 0;
  const input = row.array('COMPRESSED_DATA');
  // A tile that could not be rounded is kept exactly.
  if (input.length === 0) return numbersIn(gunzip(row.array('GZIP_COMPRESSED_DATA'), count), count, isFloat);
  const isRounded = isFloat && Number.isFinite(row.number('ZSCALE')) && cards.get('ZQUANTIZ') !== 'NONE';
  const values = decompress(input, cards, count, isFloat && !isRounded);
  return isRounded ? restoreFloats(values, row, cards, tile) : values;
}

/** `count` of an image's stored values from `first` on, which are whole rows. Only the tiles that hold them are decoded. */
export function readTiles(
  file: BinaryFile,
  shape: readonly number[],
  table: FitsUnit,
  first: number,
  count: number,
): Float64Array {
  const sides = shape.map((size, axis) =>
    Math.min(size, cardNumber(table.cards, `ZTILE${axis + 1}`, axis === 0 ? size : 1)),
  );
  if (!sides.every((side) => Number.isInteger(side) && side > 0)) throw new Unreadable(DAMAGED);
  const product = (sizes: readonly number[]): number => sizes.reduce((all, size) => all * size, 1);
  const placeOf = (index: number, sizes: readonly number[]): number[] =>
    sizes.map((size, axis) => Math.floor(index / product(sizes.slice(0, axis))) % size);
  const indexOf = (place: readonly number[], sizes: readonly number[]): number =>
    place.reduceRight((index, along, axis) => index * sizes[axis] + along, 0);
  const grid = shape.map((size, axis) => Math.ceil(size / sides[axis]));
  const readRow = rowReader(file, table);
  const values = new Float64Array(count);
  /** The tiles that the present row crosses. */
  let open = new Map<number, ArrayLike<number>>();
  for (let start = 0; start < count; start += shape[0]) {
    const place = placeOf(first + start, shape);
    const crossed = new Map<number, ArrayLike<number>>();
    for (; place[0] < shape[0]; place[0] += sides[0]) {
      const cell = place.map((along, axis) => Math.floor(along / sides[axis]));
      const sizes = sides.map((side, axis) => Math.min(side, shape[axis] - cell[axis] * side));
      const tile = indexOf(cell, grid);
      const decoded = open.get(tile) ?? decodeTile(readRow(tile), table.cards, tile, product(sizes));
      crossed.set(tile, decoded);
      const from = indexOf(
        place.map((along, axis) => along % sides[axis]),
        sizes,
      );
      for (let x = 0; x < sizes[0]; x++) values[start + place[0] + x] = decoded[from + x];
    }
    open = crossed;
  }
  return values;
}
