// A subject that turns or walks stops matching the reference some way from it. If it matches again further off, that is
// another pose that looks alike, and would spoil the result. A rigid one that was only hidden comes back as it was.

import { quantile } from '../../numeric/statistics.ts';
import { matching } from '../election.ts';
import type { Attempt } from '../fitter.ts';

/** So many frames in a row that do not match are a break. */
const BREAK = 2;
/** A rigid subject's correlations with the reference lie within this of one another. */
const STEADY = 0.06;

/** Of the frames `indices`, those besides the reference in which the subject is as it is there. */
export function unchangedFrames(attempt: Attempt, indices: readonly number[]): number[] {
  const { reference, fits } = attempt;
  const matched = new Set(matching(attempt));
  const sides = [indices.filter((index) => index < reference).reverse(), indices.filter((index) => index > reference)];
  const near = sides.flatMap((side) => {
    const end = side.findIndex((_, place) => side.slice(place, place + BREAK).every((index) => !matched.has(index)));
    return side.slice(0, end < 0 ? undefined : end).filter((index) => matched.has(index));
  });
  const correlationOf = (index: number): number => fits.get(index)?.correlations[0] ?? 0;
  const [low, high] = [0.25, 0.9].map((share) => quantile(near.map(correlationOf), share));
  const isBack = (index: number): boolean => high - low <= STEADY && correlationOf(index) >= low - STEADY;
  return sides.flat().filter((index) => matched.has(index) && (near.includes(index) || isBack(index)));
}
