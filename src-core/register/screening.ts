import type { Homography } from '../image/homography.ts';
import { invert } from '../image/homography.ts';
import { shareInside } from '../image/regions.ts';
import type { Frame, Stack } from '../image/stack.ts';
import { PixelFlag } from '../image/stack.ts';
import { borrowed } from '../image/stored-frames.ts';
import { InputError } from '../numeric/input-error.ts';
import { indexOfLeast } from '../numeric/statistics.ts';
import type { Settings } from '../settings/settings.ts';
import { regionOf } from './job.ts';
import { luminanceOf } from './luminance.ts';

/** Why a frame is left out. */
export const REASONS = {
  excluded: 'It was left out by choice.',
  empty: 'All of its pixels are missing.',
  blank: 'It is blank.',
  faint: 'It is nearly blank.',
  unmatched: 'It does not match the reference: it shows another scene, or too little of this one to align.',
  misplaced: 'It does not fit at its given shift of 0,0, which may only mean that it was not aligned.',
  repeated: 'It repeats another frame, and so adds nothing.',
  aside: 'It hardly overlaps the result.',
  gone: 'What the region shows was not found in it.',
  changed: 'What the region shows has changed too much, or is partly hidden.',
  starless: 'It shows too few stars, perhaps for cloud.',
  turned: 'It is turned, or otherwise moved, more than the chosen kind of motion can follow.',
  smeared: 'It is far blurrier than the other frames.',
  overexposed: 'Too little of it is exposed well enough to compare with the other frames.',
  soft: 'It is not among the sharpest frames.',
} as const;

export interface Screening {
  /** The indices of the frames that are worth fitting. */
  readonly usable: readonly number[];
  /** For each of the others. */
  readonly reasons: ReadonlyMap<number, string>;
  /** Blank frames are usable when there is nothing else. */
  readonly allBlank: boolean;
}

/** Sets aside the frames that are plainly useless. */
export function screenFrames(frames: readonly Frame[], excluded: readonly number[]): Screening {
  const reasons = new Map<number, string>(excluded.map((index) => [index, REASONS.excluded]));
  const blank: number[] = [];
  const detailed: number[] = [];
  frames.forEach((frame, index) => {
    if (reasons.has(index)) return;
    const { centre, spread } = luminanceOf(borrowed(frame));
    if (Number.isNaN(centre)) reasons.set(index, REASONS.empty);
    else (spread === 0 ? blank : detailed).push(index);
  });
  if (detailed.length === 0) {
    if (blank.length === 0)
      throw new InputError('No frame is left to use: each is left out, or has only missing pixels.');
    return { usable: blank, reasons, allBlank: true };
  }
  for (const index of blank) reasons.set(index, REASONS.blank);
  return { usable: detailed, reasons, allBlank: false };
}

export function whyUnmatched(frame: Frame, reference: Frame): string {
  return luminanceOf(frame).spread < 0.15 * luminanceOf(reference).spread ? REASONS.faint : REASONS.unmatched;
}

/** A reference may lack this much more of its pixels than the most complete frame does. */
const MOST_MISSING = 0.15;

function missingShare({ flags }: Frame): number {
  return flags ? flags.reduce((count, flag) => count + Number(flag === PixelFlag.missing), 0) / flags.length : 0;
}

/** The same order, but with frames that are much masked at the end: the result follows its reference. */
export function wholeFramesFirst(frames: readonly Frame[], order: readonly number[]): number[] {
  const missing = order.map((index) => missingShare(frames[index]));
  const most = missing[indexOfLeast(missing)] + MOST_MISSING;
  return [...order.filter((_, place) => missing[place] <= most), ...order.filter((_, place) => missing[place] > most)];
}

/** The share of the result that a frame must show. */
const LEAST_OVERLAP = 0.12;

export function hardlyOverlaps(stack: Stack, settings: Settings, toReference: Homography): boolean {
  // A periodic scene has no outside.
  if (settings.boundary === 'periodic') return false;
  return shareInside(regionOf({ stack, settings }), invert(toReference), stack.frames[0]) < LEAST_OVERLAP;
}
