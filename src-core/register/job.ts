import type { Rectangle } from '../image/picture.ts';
import { wholeOf } from '../image/regions.ts';
import type { Stack } from '../image/stack.ts';
import type { Settings } from '../settings/settings.ts';
import { regionWithin } from '../settings/values.ts';
import type { Alignment } from './alignment.ts';

/** Frames, their motion, and what is asked of them: all that decides a result. */
export interface Job {
  readonly stack: Stack;
  readonly alignment: Alignment;
  readonly settings: Settings;
}

/** The reference's pixels that the output covers. */
export function regionOf({ stack, settings }: Pick<Job, 'stack' | 'settings'>): Rectangle {
  const [frame] = stack.frames;
  return settings.roi ? regionWithin(settings.roi, frame, stack.origin) : wholeOf(frame);
}

/** For each exposure, its index among the stack's frames. */
export function usedFrames({ alignment }: Job): number[] {
  return alignment.frames.flatMap(({ used }, index) => (used ? [index] : []));
}
