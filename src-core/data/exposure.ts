import type { Frame } from '../image/stack.ts';
import type { Warp } from '../image/warp.ts';

/** A frame, and what is believed about how it was taken. */
export interface Exposure {
  readonly frame: Frame;
  readonly warp: Warp;
  /** frame = gain · scene + offset, in the input's units. */
  readonly gain: number;
  readonly offset: number;
  /** The inverse of its noise variance, once the gain is divided out, relative to the stack's γn. */
  readonly precision: number;
  /** Which of the blurs is its own. */
  readonly group: number;
}
