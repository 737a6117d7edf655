// Decides from the headers how many frames to keep, and whether they fit in memory.

import type { Rectangle } from '../../../src-core/image/picture.ts';
import { centreOf, regionAround, type Size } from '../../../src-core/image/regions.ts';
import type { Track } from '../../../src-core/image/sighting.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { keptCount, regionWithin } from '../../../src-core/settings/values.ts';
import { DEFAULT_DISC_FRAMES, DEFAULT_VIDEO_FRAMES, DEFAULT_VIDEO_PIXELS, MAX_FRAMES_IN_STACK } from '../limits.ts';
import type { FrameSource } from '../readers/frame-source.ts';

export interface ReadingPlan {
  /** Keep only this many of the sharpest frames, as they are read. Absent when all are kept. */
  readonly best?: number;
  /** The part of a frame whose sharpness counts. */
  readonly subject?: Rectangle;
  /** Keep only this part of each frame. Absent when whole frames fit. */
  readonly crop?: Rectangle;
  /** Both parts lie as given in the reference, and move along this track in the other frames. */
  readonly track?: Track;
}

const FEWEST_DEFAULT_FRAMES = 8;
const LEAST_MARGIN = 128;
/** A move by a multiple of this keeps the pattern of a Bayer or X-Trans mosaic. */
const MOSAIC_STEP = 6;

/** The region with room for the frames to move, from even coordinates so that a mosaic keeps its pattern. */
function withMargin({ x, y, width, height }: Rectangle, frame: FrameSource, margin: number): Rectangle {
  const [left, top] = [x, y].map((start) => Math.max(0, start - margin) & ~1);
  const [right, bottom] = [Math.min(frame.width, x + width + margin), Math.min(frame.height, y + height + margin)];
  return { x: left, y: top, width: right - left, height: bottom - top };
}

/** One of the plan's parts, where it lies in the frame with this number. */
export function partIn({ track }: ReadingPlan, part: Rectangle, number: number, frame: Size): Rectangle {
  const { dx = 0, dy = 0 } = track?.sightings.get(number) ?? {};
  const [x, y] = centreOf(part);
  const moved = regionAround([x + dx, y + dy], part, frame);
  const whole = (start: number, own: number): number => start + MOSAIC_STEP * Math.trunc((own - start) / MOSAIC_STEP);
  return { ...moved, x: whole(part.x, moved.x), y: whole(part.y, moved.y) };
}

function gigabytes(bytes: number): string {
  return `${Number((bytes / 1e9).toPrecision(2))} GB`;
}

export function planReading(
  name: string,
  count: number,
  frame: FrameSource,
  settings: Settings,
  memory: number,
  { isCalibrated, showsDisc }: { readonly isCalibrated: boolean; readonly showsDisc?: boolean },
): ReadingPlan {
  const region = settings.roi === undefined ? undefined : regionWithin(settings.roi, frame);
  // Calibration adds a float copy of each sample. It and masks add a flag to each pixel.
  const floatBytes = frame.bytesPerPixel % 3 === 0 ? 12 : 4;
  const bytesPerPixel = frame.bytesPerPixel + (isCalibrated ? floatBytes + 1 : 0) + (settings.masks ? 1 : 0);
  const fitting = ({ width, height }: Pick<Rectangle, 'width' | 'height'>): number =>
    Math.min(MAX_FRAMES_IN_STACK, Math.floor(memory / (width * height * bytesPerPixel)));

  const affordable = Math.max(FEWEST_DEFAULT_FRAMES, Math.floor(DEFAULT_VIDEO_PIXELS / (frame.width * frame.height)));
  const ofDisc = showsDisc ? Math.min(DEFAULT_DISC_FRAMES, Math.ceil(count / 4), fitting(frame)) : 0;
  const byDefault = frame.isVideo ? Math.min(count, Math.max(DEFAULT_VIDEO_FRAMES, ofDisc), affordable) : count;
  const wanted = settings.keep === undefined ? byDefault : keptCount(settings.keep, count);
  // A stack that is short enough is read whole, and registration chooses from it with better knowledge.
  if (count <= Math.min(fitting(frame), Math.max(byDefault, wanted))) return {};

  const best = wanted < count ? wanted : undefined;
  const subject = region && withMargin(region, frame, 0);
  if (wanted <= fitting(frame)) return { best, subject };
  if (wanted > MAX_FRAMES_IN_STACK) {
    throw new InputError(
      `${name} would give ${wanted} frames, over the limit of ${MAX_FRAMES_IN_STACK} in one stack: choose fewer with --keep or --frames.`,
    );
  }
  const crop =
    region && withMargin(region, frame, Math.max(LEAST_MARGIN, Math.ceil(Math.max(region.width, region.height) / 2)));
  if (crop && wanted <= fitting(crop)) return { best, subject, crop };
  const { width, height } = crop ?? frame;
  const fewer =
    fitting({ width, height }) > 0 ? `, or at most ${fitting({ width, height })} frames with --keep or --frames` : '';
  throw new InputError(
    `The ${wanted} frames of ${name} need ${gigabytes(wanted * width * height * bytesPerPixel)} of memory, over the limit of ` +
      `${gigabytes(memory)} on this computer: choose a ${region ? 'smaller ' : ''}region with --roi${fewer}.`,
  );
}
