import type { Homography } from './homography.ts';
import type { Rectangle } from './picture.ts';
import type { Box, Size } from './regions.ts';
import { pixelsIn } from './regions.ts';

/** Points `step` apart in a frame, from (x, y): all of its pixels, one colour's corner of a mosaic, or binned pixels. */
export interface Lattice {
  readonly x: number;
  readonly y: number;
  readonly step: number;
}

export const EVERY_PIXEL: Lattice = { x: 0, y: 0, step: 1 };

export function latticeToFrame({ x, y, step }: Lattice): Homography {
  return [step, 0, x, 0, step, y, 0, 0, 1];
}

/** The lattice's pixels in a box of the frame, with `spare` more on each side. Null if there are none. */
export function latticePixelsIn(box: Box, frame: Size, { x, y, step }: Lattice, spare: number): Rectangle | null {
  return pixelsIn(
    {
      left: (box.left - x) / step,
      top: (box.top - y) / step,
      right: (box.right - x) / step,
      bottom: (box.bottom - y) / step,
    },
    { width: Math.ceil((frame.width - x) / step), height: Math.ceil((frame.height - y) / step) },
    spare,
  );
}
