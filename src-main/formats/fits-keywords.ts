// What a frame's FITS keywords say of its exposure and its rows.

import type { StackMetadata } from '../../src-core/image/stack.ts';
import { cardNumber } from './readers/fits-header.ts';

/** In seconds. */
export function exposureOf({ fitsCards }: StackMetadata = {}): number | undefined {
  const stated = ['EXPTIME', 'EXPOSURE'].map((key) => (fitsCards ? cardNumber(fitsCards, key) : Number.NaN));
  return stated.find((seconds) => Number.isFinite(seconds) && seconds >= 0);
}

export function countsRowsFromTop(cards: ReadonlyMap<string, string>): boolean {
  return cards.get('ROWORDER')?.toUpperCase() === 'TOP-DOWN';
}
