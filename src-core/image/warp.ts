import type { Homography } from './homography.ts';

/** Where a frame's pixels fall in the result's view. */
export interface Warp {
  readonly homography: Homography;
}
