// The header and data units of FITS 4.0.

import { Unreadable } from '../file-errors.ts';
import { checkFrameCount } from '../limits.ts';
import { type BinaryFile, swapBytes, viewAs } from './binary-file.ts';

export interface FitsUnit {
  /** Keywords and their values, with the quotes taken off strings. */
  readonly cards: ReadonlyMap<string, string>;
  readonly bitpix: number;
  /** NAXIS1, NAXIS2 and so on. */
  readonly shape: readonly number[];
  readonly dataStart: number;
  /** Of a tile-compressed image: the table that holds it, and its length. */
  readonly table?: FitsUnit & { readonly bytes: number };
}

const BLOCK = 2880;
const CARD = 80;
const MAX_HEADER_BLOCKS = 4096;
const DAMAGED = 'its FITS header is damaged';

/** The standard allows D as well as E before an exponent. */
export function cardNumber(cards: FitsUnit['cards'], keyword: string, otherwise: number = Number.NaN): number {
  const value = cards.get(keyword);
  return value ? Number(value.replace(/d/i, 'E')) : otherwise;
}

/** Without its quotes and its comment. */
export function cardValue(text: string): string {
  return (/^\s*'((?:[^']|'')*)'/.exec(text)?.[1] ?? text.split('/')[0]).trim();
}

export function pixelSizeInCards(cards: FitsUnit['cards']): readonly [number, number] | undefined {
  const across = cardNumber(cards, 'XPIXSZ', cardNumber(cards, 'PIXSIZE1'));
  const down = cardNumber(cards, 'YPIXSZ', cardNumber(cards, 'PIXSIZE2', across));
  return [across, down].every((side) => Number.isFinite(side) && side > 0) ? [across, down] : undefined;
}

/** Big-endian bytes as the numbers that a BITPIX names. They are swapped in place. */
export function wordsOf(bytes: Buffer, bitpix: number): ArrayLike<number> | BigInt64Array {
  swapBytes(bytes, Math.abs(bitpix) / 8);
  if (bitpix < 0) return bitpix === -32 ? viewAs(Float32Array, bytes) : viewAs(Float64Array, bytes);
  if (bitpix === 64) return viewAs(BigInt64Array, bytes);
  return bitpix === 8 ? bytes : bitpix === 16 ? viewAs(Int16Array, bytes) : viewAs(Int32Array, bytes);
}

function readUnit(file: BinaryFile, start: number): FitsUnit {
  const cards = new Map<string, string>();
  for (let position = start; position < start + MAX_HEADER_BLOCKS * BLOCK; position += BLOCK) {
    const block = file.read(position, BLOCK).toString('latin1');
    for (let at = 0; at < BLOCK; at += CARD) {
      const keyword = block.slice(at, at + 8).trim();
      if (keyword === 'END') return describeUnit(cards, position + BLOCK);
      if (block[at + 8] !== '=' || cards.has(keyword)) continue;
      cards.set(keyword, cardValue(block.slice(at + 9, at + CARD)));
    }
  }
  throw new Unreadable(DAMAGED);
}

export function describeUnit(cards: FitsUnit['cards'], dataStart: number): FitsUnit {
  const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;
  const [bitpix, axes] = [cardNumber(cards, 'BITPIX'), cardNumber(cards, 'NAXIS')];
  if (![8, 16, 32, 64, -32, -64].includes(bitpix) || !isCount(axes) || axes > 999) throw new Unreadable(DAMAGED);
  const shape = Array.from({ length: axes }, (_, axis) => cardNumber(cards, `NAXIS${axis + 1}`));
  if (![...shape, cardNumber(cards, 'PCOUNT', 0), cardNumber(cards, 'GCOUNT', 1)].every(isCount)) {
    throw new Unreadable(DAMAGED);
  }
  return { cards, bitpix, shape, dataStart };
}

function endOf({ cards, bitpix, shape, dataStart }: FitsUnit): number {
  const values = shape.length === 0 ? 0 : shape.reduce((product, size) => product * size);
  const bytes = (Math.abs(bitpix) / 8) * cardNumber(cards, 'GCOUNT', 1) * (cardNumber(cards, 'PCOUNT', 0) + values);
  return dataStart + Math.ceil(bytes / BLOCK) * BLOCK;
}

/** The primary unit, then every extension whose header can be read. */
export function readUnits(file: BinaryFile): FitsUnit[] {
  const units = [readUnit(file, 0)];
  for (let at = endOf(units[0]); at + BLOCK <= file.size; at = endOf(units[units.length - 1])) {
    if (file.read(at, 8).toString('latin1') !== 'XTENSION') break;
    checkFrameCount(units.length);
    units.push(readUnit(file, at));
  }
  return units;
}
