import { Unreadable } from './file-errors.ts';
import { memoryLimits } from './memory.ts';

export const MAX_FRAME_PIXELS = 250_000_000;
export const MAX_FRAMES_IN_FILE = 1_000_000;
export const MAX_FRAMES_IN_STACK = 10_000;

/** Of a longer video, this many of the sharpest frames are used unless the user asks for another number. */
export const DEFAULT_VIDEO_FRAMES = 100;
/** A planet stays as it is while the air blurs it, so of its video the sharpest quarter is used, up to this many frames. */
export const DEFAULT_DISC_FRAMES = 3000;
/** The default takes fewer frames where they would hold more pixels than this. */
export const DEFAULT_VIDEO_PIXELS = 250_000_000;

/** The bytes that a stack's frames may take: half of the memory that this process can have. */
export function frameMemoryLimit(): number {
  return memoryLimits().total / 2;
}

/** Every reader calls this with the header's figures, before it allocates anything. */
export function checkFrameSize(width: number, height: number): void {
  if (![width, height].every((side) => Number.isSafeInteger(side) && side > 0)) {
    throw new Unreadable('its header is damaged, and gives no valid frame size');
  }
  if (width * height > MAX_FRAME_PIXELS) {
    throw new Unreadable(
      `its frames are ${width} × ${height} pixels, over the limit of ${MAX_FRAME_PIXELS / 1e6} megapixels; ` +
        'save the region that you need as a smaller file',
    );
  }
}

export function checkFrameCount(count: number): void {
  if (count > MAX_FRAMES_IN_FILE) {
    throw new Unreadable(
      `it has more than the limit of ${MAX_FRAMES_IN_FILE.toLocaleString('en')} frames; save fewer frames in each file`,
    );
  }
}
