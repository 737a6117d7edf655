// When each frame of a result is shown.

import { median } from '../../../src-core/numeric/statistics.ts';
import type { Timed } from '../../../src-core/settings/times.ts';

export interface Timing {
  /** The ticks in a second. */
  readonly timescale: number;
  /** When each frame appears, from 0, and then when the last one goes. */
  readonly ticks: readonly number[];
  /** Null where the timing is the source's own. */
  readonly fps: number | null;
  /** Where that starts in the source, in seconds. */
  readonly start: number;
}

/** For frames that have no pace fit to watch. */
const USUAL_FPS = 10;
/** In seconds. Pictures that are further apart are a time-lapse, which nobody would watch in real time. */
const LONGEST_WATCHED_INTERVAL = 0.5;
/** Between them they count milliseconds, and frames at all of television's and cinema's rates. */
const TIMESCALES = [120_000, 90_000];
/** In seconds: times are kept to the microsecond. */
const ROUNDING = 2e-6;
/** Intervals that differ from their mean by less than this share are even. */
const EVEN_WITHIN = 0.1;

function gapsOf(frames: readonly Timed[]): number[] {
  return frames.slice(1).map(({ time }, at) => Number(time) - Number(frames[at].time));
}

/** The mean time between frames, in seconds, and whether they keep to it. Null where there is none. */
export function intervalOf(frames: readonly Timed[]): { seconds: number; isEven: boolean } | null {
  const seconds = (Number(frames[frames.length - 1].time) - Number(frames[0].time)) / (frames.length - 1);
  if (!(seconds > 0)) return null;
  const isEven = gapsOf(frames).every((gap) => Math.abs(gap - seconds) <= EVEN_WITHIN * seconds);
  return { seconds: Number(seconds.toPrecision(6)), isEven };
}

function atRate(count: number, fps: number): Timing {
  const ticks = Array.from({ length: count + 1 }, (_, frame) => 1000 * frame);
  return { timescale: Math.round(1000 * fps), ticks, fps, start: 0 };
}

/** `all` are the input's frames. The last of `frames` stays until the next of those, or for as long as the usual one. */
export function timingOf(frames: readonly Timed[], all: readonly Timed[], isVideo: boolean, fps?: number): Timing {
  const usual = median(gapsOf(all).filter((gap) => gap > 0));
  const isWatchable = usual > 0 && (isVideo || usual <= LONGEST_WATCHED_INTERVAL);
  const { number, time = Number.NaN } = frames[frames.length - 1];
  const next = all[number]?.time ?? Number.NaN;
  const start = Number(frames[0].time);
  const times = [...frames.map((frame) => Number(frame.time)), next > time ? next : time + usual].map(
    (each) => each - start,
  );
  // A video's own clock may give two frames one time. Photographs that do so have too coarse a clock.
  const isInOrder = times.every((each, at) => at === 0 || each > times[at - 1] || (isVideo && each === times[at - 1]));
  if (fps !== undefined || !isWatchable || !isInOrder) return atRate(frames.length, fps ?? USUAL_FPS);
  const isExact = (scale: number): boolean =>
    times.every((each) => Math.abs(each * scale - Math.round(each * scale)) <= ROUNDING * scale);
  const timescale =
    [...TIMESCALES, 1000 * Math.ceil(1 / usual - 0.5)].find((scale) => scale > 0 && isExact(scale)) ?? TIMESCALES[0];
  const ticks: number[] = [];
  for (const each of times) ticks.push(Math.max(Math.round(each * timescale), (ticks.at(-1) ?? -1) + 1));
  return { timescale, ticks, fps: null, start };
}
