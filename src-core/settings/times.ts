// Times in the settings, and the frames that they choose.

import { InputError } from '../numeric/input-error.ts';
import { parseFrameRange } from './values.ts';

export interface Timed {
  readonly number: number;
  /** In seconds from the start of the input. */
  readonly time?: number;
}

type WithTime<Item> = Item & { readonly time: number };

export interface TimeRange {
  readonly from: number;
  readonly to: number;
}

const SECONDS_IN: Readonly<Record<string, number>> = { ms: 0.001, s: 1, min: 60, h: 3600 };
/** Times are shown to the millisecond, and one that is typed as it was shown must mean its own frame. */
const ROUNDING = 0.000501;
/** A time that is typed to a tenth of a second may fall this far short of its frame. */
const SHORTFALL = 0.05;

/** Seconds, from `1.3s`, `250ms`, `2min`, `1.5h`, `0:05.2` or `1:02:03`. Undefined for any other text. */
export function parseTime(text: string | number | undefined): number | undefined {
  const [, amount, unit] = /^(\d+\.?\d*|\.\d+) ?(ms|s|min|h)$/.exec(String(text)) ?? [];
  if (unit) return Number(amount) * SECONDS_IN[unit];
  if (!/^\d+(:[0-5]\d){1,2}(\.\d+)?$/.test(String(text))) return undefined;
  return String(text)
    .split(':')
    .reduce((seconds, part) => 60 * seconds + Number(part), 0);
}

/** From `1.0s-1.6s`, `1.0-1.6s`, `0:05-` or one time alone. Undefined for any other text, such as frame numbers. */
export function parseTimeRange(text: string = ''): TimeRange | undefined {
  const [start, end = start, ...more] = text.split('-');
  const from = parseTime(start) ?? parseTime(start + (/[a-z]+$/.exec(end)?.[0] ?? ''));
  const to = end === '' ? Number.POSITIVE_INFINITY : parseTime(end);
  return from === undefined || to === undefined || more.length > 0 ? undefined : { from, to };
}

/** As the settings take it: `1.300s`, `2:05.040` or `1:02:03.000`. */
export function formatTime(seconds: number): string {
  const milliseconds = Math.round(1000 * seconds);
  if (milliseconds < 0) return `-${formatTime(-seconds)}`;
  const [hours, minutes] = [Math.floor(milliseconds / 3.6e6), Math.floor(milliseconds / 6e4) % 60];
  const rest = ((milliseconds % 6e4) / 1000).toFixed(3);
  if (milliseconds < 6e4) return `${rest}s`;
  return `${hours > 0 ? `${hours}:${String(minutes).padStart(2, '0')}` : minutes}:${rest.padStart(6, '0')}`;
}

function inOrderOfTime<Item extends Timed>(frames: readonly Item[], name: string, wanted: string): WithTime<Item>[] {
  const timed = frames.filter((frame): frame is WithTime<Item> => frame.time !== undefined);
  if (timed.length > 0) return timed.sort((first, second) => first.time - second.time || first.number - second.number);
  throw new InputError(`No times are recorded for the frames of ${name}, so ${wanted} must be given by frame number.`);
}

/** The last frame stays on show for as long as the others do on average. */
function endOf(timed: readonly WithTime<Timed>[]): number {
  const [first, last] = [timed[0].time, timed[timed.length - 1].time];
  return last + (last - first) / Math.max(1, timed.length - 1) + ROUNDING;
}

function checkWithin(timed: readonly WithTime<Timed>[], seconds: number, name: string, wanted: string): void {
  if (seconds <= endOf(timed)) return;
  const last = formatTime(timed[timed.length - 1].time);
  throw new InputError(`${wanted} is past the end of ${name}, whose last frame is at ${last}.`);
}

function onShow<Item extends WithTime<Timed>>(timed: readonly Item[], seconds: number): Item {
  const distance = ({ time }: Item): number => Math.abs(time - seconds);
  return timed.reduce((best, frame) =>
    frame.time <= seconds + SHORTFALL && distance(frame) < distance(best) ? frame : best,
  );
}

function within<Item extends WithTime<Timed>>(timed: readonly Item[], { from, to }: TimeRange): Item[] {
  return timed.filter(({ time }) => time >= from - ROUNDING && time <= to + ROUNDING);
}

/**
 * Those of all the `frames` of the input `name` that the `frames` setting chooses, by number or by time, with both ends
 * included. A range of times in which no frame starts gives the one on show. Throws rather than give none.
 */
export function chooseFrames<Item extends Timed>(range: string, frames: readonly Item[], name: string): Item[] {
  const times = parseTimeRange(range);
  if (!times) {
    const { first, last } = parseFrameRange(range);
    const chosen = frames.filter(({ number }) => number >= first && number <= last);
    if (chosen.length > 0) return chosen;
    throw new InputError(`The range of frames ${range} starts past the end of ${name}, which has ${frames.length}.`);
  }
  const timed = inOrderOfTime(frames, name, `the range ${range}`);
  checkWithin(timed, times.from, name, `The range of frames ${range}`);
  const chosen = within(timed, times).sort((first, second) => first.number - second.number);
  return chosen.length > 0 ? chosen : [onShow(timed, times.from)];
}

/**
 * The frame on show at the time that the `reference` setting gives, or undefined if it gives no time. A time within the
 * chosen range of times means a frame within it.
 */
export function referenceByTime<Item extends Timed>(
  { reference, frames: range }: { readonly reference?: string | number; readonly frames?: string },
  frames: readonly Item[],
  name: string,
): Item | undefined {
  const seconds = parseTime(reference);
  if (seconds === undefined) return undefined;
  const timed = inOrderOfTime(frames, name, `the reference ${reference}`);
  const chosen = range === undefined ? timed : inOrderOfTime(chooseFrames(range, timed, name), name, range);
  const times = parseTimeRange(range);
  const isInRange = times ? seconds >= times.from && seconds <= times.to : range === undefined;
  // Numbers from 1 with no gap are those of the whole input, whose end is then known.
  if (isInRange && frames.every(({ number }) => number <= frames.length))
    checkWithin(timed, seconds, name, `The reference ${reference}`);
  const found = onShow(isInRange ? chosen : timed, seconds);
  // A stack of a long video lists only the frames that were read, so there may be others before and after them.
  const isUnlisted = (found.number > 1 && found.time > seconds + SHORTFALL) || seconds > endOf(timed);
  if (isInRange || (chosen.includes(found) && !isUnlisted)) return found;
  throw new InputError(`The reference ${reference} is outside the chosen range of frames, ${range}.`);
}
