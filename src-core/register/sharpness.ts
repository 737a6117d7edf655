import { wholeOf } from '../image/regions.ts';
import type { Frame } from '../image/stack.ts';
import { luminanceOf } from './luminance.ts';
import { readPyramid } from './pyramid.ts';
import { threadSpace } from './space.ts';

/** Higher for the sharper of two frames of one scene, whatever their exposure and noise. Zero for a blank frame. */
export function measureSharpness(frame: Frame): number {
  const space = threadSpace();
  return space.heap.scoped(() => readPyramid(space, luminanceOf(frame), wholeOf(frame)).sharpness);
}
