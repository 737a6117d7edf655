// The header and data units of FITS 4.0.

import { Unreadable } from '../file-errors.ts';
import { checkFrameCount } from '../limits.ts';
import type { BinaryFile } from './binary-file.ts';

export interface FitsUnit {
  /** Keywords and their values, with the quotes taken off strings. */
  readonly cards: ReadonlyMap<string, string>;
  readonly bitpix: number;
  /** NAXIS1, NAXIS2 and so on. */
  readonly shape: readonly number[];
  readonly dataStart: number;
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

function readUnit(file: BinaryFile, start: number): FitsUnit {
  const cards = new Map<string, string>();
  for (let position = start; position < start + MAX_HEADER_BLOCKS * BLOCK; position += BLOCK) {
    const block = file.read(position, BLOCK).toString('latin1');
    for (let at = 0; at < BLOCK; at += CARD) {
      const keyword = block.slice(at, at + 8).trim();
      if (keyword === 'END') return describeUnit(cards, position + BLOCK);
      if (block[at + 8] !== '=' || cards.has(keyword)) continue;
      const value = block.slice(at + 9, at + CARD).trim();
      cards.set(keyword, (/^'((?:[^']|'')*)'/.exec(value)?.[1] ?? value.split('/')[0]).trim());
    }
  }
  throw new Unreadable(DAMAGED);
}

function describeUnit(cards: FitsUnit['cards'], dataStart: number): FitsUnit {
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
