// Reads the settings that name a frame or a region, against the stack.
import type { Rectangle } from '../image/picture.ts';
import type { Stack } from '../image/stack.ts';
import { InputError } from '../input-error.ts';
import { parseRegion } from '../reconstruction/settings.ts';
import { centreOf, regionAround, wholeOf } from './regions.ts';

const LEAST_SURROUND = 32;
const LEAST_SIDE = 128;

/** The part of the reference that the motion is fitted to: the region of interest and its surround. */
export function regionToMatch(roi: string | undefined, { frames: [frame], origin = [0, 0] }: Stack): Rectangle {
  if (roi === undefined) return wholeOf(frame);
  const asked = parseRegion(roi);
  const region = { ...asked, x: asked.x - origin[0], y: asked.y - origin[1] };
  if (region.x + region.width > frame.width || region.y + region.height > frame.height) {
    throw new InputError(
      `The region ${roi} reaches outside the frames, which are ${frame.width}×${frame.height} pixels.`,
    );
  }
  const widened = (side: number): number =>
    Math.max(LEAST_SIDE, side + 2 * Math.max(LEAST_SURROUND, Math.round(side / 8)));
  return regionAround(centreOf(region), { width: widened(region.width), height: widened(region.height) }, frame);
}

function findFrame<Named extends { name: string; number: number }>(
  frames: readonly Named[],
  wanted: string | number,
): Named | undefined {
  const text = String(wanted);
  const baseName = (path: string): string | undefined => path.split(/[\\/]/).pop();
  return (
    frames.find(({ name }) => name === wanted) ??
    frames.find(({ number }) => /^\d+$/.test(text) && number === Number(text)) ??
    frames.find(({ name }) => baseName(name) === baseName(text))
  );
}

/** The index of the frame with this name, or this number in the input. */
export function namedReference({ frames, leftOut }: Stack, wanted: string | number): number {
  const frame = findFrame(frames, wanted);
  if (frame) return frames.indexOf(frame);
  const dropped = findFrame(leftOut, wanted);
  if (dropped) throw unusableReference(dropped.name, dropped.reason);
  const [first, last] = [frames[0], frames[frames.length - 1]];
  throw new InputError(
    `The reference ${wanted} is not one of the frames, which run from ${first.number} (${first.name}) to ${last.number} (${last.name}).`,
  );
}

export function unusableReference(name: string, reason: string): InputError {
  return new InputError(
    `${name} cannot be the reference, because it is left out (${reason.replace(/\.$/, '').replace(/^It /, 'it ')}).`,
  );
}
