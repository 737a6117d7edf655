import { type Homography, IDENTITY } from '../image/homography.ts';
import type { Stack } from '../image/stack.ts';
import type { Settings } from '../settings/settings.ts';
import { keptCount } from '../settings/values.ts';
import { namedReference } from './choices.ts';
import { givenMotions } from './given-shifts.ts';
import { findRepeats } from './repeats.ts';
import { REASONS, type Screening, screenFrames } from './screening.ts';

/** What the settings ask of a stack. */
export interface Plan extends Screening {
  readonly wanted: number;
  readonly named?: number;
  readonly known?: readonly Homography[];
  readonly sharpestLeads: boolean;
  /** The frames must be ranked by sharpness before any is fitted. */
  readonly isRanked: boolean;
  readonly isTiny: boolean;
}

/** Frames with a shorter side hold too little to match. */
const SHORTEST_SIDE = 12;

export function wantedCount({ frames, keepApplied }: Stack, { keep }: Settings): number {
  return keptCount((!keepApplied && keep) || '100%', frames.length);
}

export function planFor(stack: Stack, settings: Settings, excluded: readonly number[]): Plan {
  const { reference, frames: range } = settings;
  const { frames, shifts } = stack;
  const screening = screenFrames(frames, excluded);
  const { allBlank } = screening;
  const sharpestLeads = reference === 'sharpest';
  const named =
    reference === undefined || sharpestLeads
      ? screening.usable.find((index) => frames[index].number === stack.track?.reference)
      : namedReference(stack, reference, range, screening.reasons);
  const repeats = new Set(allBlank || shifts ? [] : findRepeats(frames, screening.usable, named));
  const usable = screening.usable.filter((index) => !repeats.has(index));
  const reasons = new Map([...screening.reasons, ...[...repeats].map((index) => [index, REASONS.repeated] as const)]);
  const wanted = Math.min(usable.length, wantedCount(stack, settings));
  const isTiny = Math.min(frames[0].width, frames[0].height) < SHORTEST_SIDE;
  const still = allBlank || isTiny ? frames.map(() => IDENTITY) : undefined;
  return {
    usable,
    reasons,
    allBlank,
    wanted,
    named,
    known: givenMotions(stack) ?? still,
    sharpestLeads,
    isRanked: sharpestLeads || wanted < usable.length,
    isTiny,
  };
}
