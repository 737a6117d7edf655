// Shifts that the user gave: where they count from, and whether the frames bear them out.

import { compose, type Homography, invert, mapPoint, translation } from '../image/homography.ts';
import type { Stack } from '../image/stack.ts';
import { median } from '../numeric/statistics.ts';
import type { Settings } from '../settings/settings.ts';
import { matching } from './election.ts';
import type { Attempt, Fitter } from './fitter.ts';

const TRIAL_FRAMES = 4;
/** In frame pixels. */
const SAME_SHIFT = 0.25;

/** A table may give a frame's whole motion, in whole frames' pixels, beside its shift. Null says that it has none. */
export type GivenShift = readonly [dx: number, dy: number] & { readonly whole?: Homography | null };

export function hasWholeMotions({ shifts = [] }: Stack): boolean {
  return shifts.some(({ whole }: GivenShift) => whole);
}

export function givenMotions(stack: Stack): Homography[] | undefined {
  const [left, top] = stack.origin ?? [0, 0];
  const motionOf = (shift: GivenShift): Homography =>
    shift.whole
      ? compose(translation(-left, -top), shift.whole, translation(left, top))
      : translation(shift[0], shift[1]);
  return stack.shifts?.map(motionOf);
}

/** Given shifts define the view, unless the user chose a frame's, or they put the reference mostly outside it. */
export function motionInView(
  { frames, shifts }: Stack,
  settings: Settings,
  { known, reference }: Pick<Attempt, 'known' | 'reference'>,
): readonly Homography[] | undefined {
  const [dx, dy] = shifts?.[reference] ?? [0, 0];
  const isInView = Math.abs(dx) <= frames[0].width / 2 && Math.abs(dy) <= frames[0].height / 2;
  if (settings.reference === undefined && isInView) return known;
  return known?.map((motion) => compose(invert(known[reference]), motion));
}

/** Programs disagree on the sign, order and unit of a shift, so a few frames are also aligned afresh. */
export async function doubtsOfShifts(fitter: Fitter, given: Attempt, others: readonly number[]): Promise<string[]> {
  const { reference, known } = given;
  if (!known || others.length === 0) return [];
  const measured = await fitter.start(reference, others.slice(-TRIAL_FRAMES));
  const trial = matching(measured).slice(1);
  const usual = (measure: (index: number) => number): number => median(trial.map(measure));
  const misfit = ({ fits }: Attempt): number => usual((index) => 1 - (fits.get(index)?.correlations[0] ?? 0));
  const distance = (sign: number): number =>
    usual((index) => {
      const [dx, dy] = mapPoint(compose(invert(known[reference]), known[index]), 0, 0);
      const [backX, backY] = mapPoint(measured.fits.get(index)?.models[0].toFrame ?? known[index], 0, 0);
      return Math.hypot(sign * dx + backX, sign * dy + backY);
    });
  if (misfit(given) <= 0.02 + 1.5 * misfit(measured) || distance(1) <= SAME_SHIFT) return [];
  const fault =
    distance(-1) <= SAME_SHIFT
      ? 'The frames fit the given shifts better with their signs reversed.'
      : `The given shifts are about ${Number(distance(1).toPrecision(2))} pixels from the frames' own motion. Check their order and units.`;
  return [`${fault} Pixel (x, y) of a frame must show reference position (x + dx, y + dy).`];
}
