// Which masters, in which shares, give what the sensor reads in the dark after an exposure.

import { type FrameSet, isSameExposure } from './shelf.ts';

export interface DarkRecipe {
  readonly terms: readonly (readonly [FrameSet, number])[];
  /** A dark frame of another exposure had to be taken as it is. */
  readonly isMismatched?: true;
}

/** Scaling dark current up by more than this adds more noise than it takes away. */
const GREATEST_SCALING = 5;

function nearest(sets: readonly FrameSet[], seconds: number): FrameSet[] {
  const distance = ({ exposure = 0 }: FrameSet): number => Math.abs(Math.log((exposure + 1e-6) / (seconds + 1e-6)));
  return sets.toSorted((first, second) => distance(first) - distance(second));
}

const alone = (set: FrameSet | undefined): DarkRecipe => ({ terms: set ? [[set, 1]] : [] });

/** The dark level grows in proportion to the exposure, so a dark frame and the bias give it for any other. */
export function darkForLight(sets: readonly FrameSet[], seconds: number | undefined): DarkRecipe {
  const darks = sets.filter(({ role }) => role === 'dark');
  const bias = sets.find(({ role }) => role === 'bias');
  const darkFlats = sets.filter(({ role }) => role === 'darkFlat');
  if (darks.length === 0) return alone(bias ?? darkFlats[0]);
  if (seconds === undefined) return alone(darks.toSorted((a, b) => (b.exposure ?? 0) - (a.exposure ?? 0))[0]);
  const same = darks.find(({ exposure }) => isSameExposure(exposure, seconds));
  const untimed = darks.find(({ exposure }) => exposure === undefined);
  if (same ?? untimed) return alone(same ?? untimed);
  const [dark, ...others] = nearest(darks, seconds);
  const { exposure: long = 0 } = dark;
  const base = bias ?? [...darkFlats, ...others].find(({ exposure }) => exposure !== undefined && exposure < long / 2);
  const short = base?.exposure ?? 0;
  const share = (seconds - short) / (long - short);
  if (!base || !(share <= GREATEST_SCALING)) return { ...alone(dark), isMismatched: true };
  return {
    terms: [
      [dark, share],
      [base, 1 - share],
    ],
  };
}

/** Flat fields are short, so the bias serves where no dark frame has their exposure. */
export function darkForFlat(sets: readonly FrameSet[], seconds: number | undefined): FrameSet | undefined {
  const darkFlats = nearest(
    sets.filter(({ role }) => role === 'darkFlat'),
    seconds ?? 0,
  );
  const matches = ({ exposure }: FrameSet): boolean => seconds !== undefined && isSameExposure(exposure, seconds);
  return (
    darkFlats.find((set) => matches(set) || set.exposure === undefined || seconds === undefined) ??
    sets.find((set) => set.role === 'dark' && matches(set)) ??
    sets.find(({ role }) => role === 'bias') ??
    darkFlats[0]
  );
}
