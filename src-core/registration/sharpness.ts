import type { Frame } from '../image/stack.ts';
import { createWorkspace, type Workspace } from './kernels.ts';
import { luminanceOf } from './luminance.ts';
import { readPyramid } from './planes.ts';
import { wholeOf } from './regions.ts';

let workspace: Workspace | undefined;

/** Higher for the sharper of two frames of one scene, whatever their exposure and noise. Zero for a blank frame. */
export function measureSharpness(frame: Frame): number {
  workspace ??= createWorkspace();
  const space = workspace;
  return space.heap.scoped(() => readPyramid(space, luminanceOf(frame), wholeOf(frame)).sharpness);
}
