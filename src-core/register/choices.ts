// Reads the settings that name a frame or a region, against the stack.

import type { Rectangle } from '../image/picture.ts';
import { centreOf, regionAround, wholeOf } from '../image/regions.ts';
import type { Frame, Stack } from '../image/stack.ts';
import { InputError } from '../numeric/input-error.ts';
import type { Settings } from '../settings/settings.ts';
import { referenceByTime } from '../settings/times.ts';
import { regionWithin } from '../settings/values.ts';

const LEAST_SURROUND = 32;
const LEAST_SIDE = 128;

/** The part of the reference that the motion is fitted to: the region of interest and its surround. */
export function regionToMatch(roi: string | undefined, { frames: [frame], origin = [0, 0] }: Stack): Rectangle {
  if (roi === undefined) return wholeOf(frame);
  const region = regionWithin(roi, frame, origin);
  const widened = (side: number): number =>
    Math.max(LEAST_SIDE, side + 2 * Math.max(LEAST_SURROUND, Math.round(side / 8)));
  return regionAround(centreOf(region), { width: widened(region.width), height: widened(region.height) }, frame);
}

export function findFrame<Named extends { name: string; number: number }>(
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

/** The frame of the input `name` that an option's word names, by its name or else by its number. */
export function frameInOption<Named extends { name: string; number: number }>(
  frames: readonly Named[],
  name: string,
  flag: string,
  word: string,
): Named {
  const frame = frames.find((one) => one.name === word) ?? frames.find(({ number }) => String(number) === word);
  if (!frame) throw new InputError(`${flag} ${word} is neither the name nor the number of a frame of ${name}.`);
  return frame;
}

/** The index of the frame with this name, number or time in the input. `reasons` has the unusable ones. */
export function namedReference(
  { name, frames, leftOut }: Stack,
  wanted: string | number,
  range: Settings['frames'],
  reasons: ReadonlyMap<number, string>,
): number {
  const all = [...frames, ...leftOut];
  const found = referenceByTime({ reference: wanted, frames: range }, all, name) ?? findFrame(all, wanted);
  if (found) {
    const index = frames.indexOf(found as Frame);
    const reason = 'reason' in found ? found.reason : reasons.get(index);
    if (reason === undefined) return index;
    throw new InputError(
      `${found.name} cannot be the reference, because it is left out (${reason.replace(/\.$/, '').replace(/^\w/, (initial) => initial.toLowerCase())}).`,
    );
  }
  const [first, last] = [frames[0], frames[frames.length - 1]];
  throw new InputError(
    `The reference ${wanted} is not one of the frames, which run from ${first.number} (${first.name}) to ${last.number} (${last.name}).`,
  );
}
