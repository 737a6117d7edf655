import type { Homography } from '../image/homography.ts';
import type { Spread } from '../model/optics/spread.ts';
import type { Outline } from './subject/outline.ts';

export type MotionModel = 'translation' | 'rigid' | 'affine' | 'homography';

export interface FrameAlignment {
  readonly used: boolean;
  /** Why the frame is not used, in plain words. */
  readonly reason: string | null;
  readonly toReference: Homography;
  /** The motion came from the user, and must not be refined. */
  readonly given: boolean;
  /** frame ≈ gain · reference + offset, in the input's units. */
  readonly gain: number;
  readonly offset: number;
  /** Relative to the sharpest frame, which has 1. */
  readonly sharpness: number;
  /** The rms difference from the reference once aligned, in the input's units. */
  readonly residual: number;
  /** In a star field: the covariance of a star. */
  readonly seeing?: Spread;
}

export interface Alignment {
  /** An index into the stack's frames. */
  readonly reference: number;
  readonly model: MotionModel;
  /** The frames are a star field, and were registered by their stars. */
  readonly isSky?: true;
  /** The frames differ in exposure. */
  readonly isBracket?: true;
  /** Where the region's content moves on its own: the part of the reference whose motion this is. */
  readonly subject?: Outline;
  /** One for each of the stack's frames. */
  readonly frames: readonly FrameAlignment[];
  readonly warnings: readonly string[];
}
