// Puts the frames of all the input's files on one clock.

import { Unreadable } from '../file-errors.ts';
import { type FrameTimes, formatInstant, timesOfInstants } from '../readers/clock.ts';
import type { FrameSource } from '../readers/frame-source.ts';
import type { Entry } from './catalogue.ts';

export interface Timeline {
  /** Each has its `time`, if its file records one. */
  readonly entries: readonly Entry[];
  /** Of time 0, in ISO 8601. */
  readonly startTime?: string;
}

/**
 * Recordings with no absolute clock are played one after another, and once one has no length the rest have no place.
 * The files of one data set already follow one another.
 */
function endToEnd(files: readonly (FrameTimes | undefined)[]): number[] {
  const follows = (at: number): boolean => Number(files[at]?.seconds[0]) > Number(files[at - 1]?.seconds.at(-1));
  if (files.every((_, at) => at === 0 || follows(at))) return files.map(() => 0);
  let end = 0;
  return files.map((file) => {
    const [start, seconds] = [end, file?.seconds ?? []];
    const last = seconds[seconds.length - 1];
    end += last + (last - seconds[0]) / (seconds.length - 1);
    return start;
  });
}

/** Gives the catalogue's entries their times. A very long video is looked through only as far as frame `last`. */
export async function withTimes(
  entries: readonly Entry[],
  { signal, last = entries.length }: { readonly signal?: AbortSignal; readonly last?: number } = {},
): Promise<Timeline> {
  const files = new Map<Entry['source'], FrameTimes | undefined>();
  for (const { source, number } of entries) {
    if (source instanceof Unreadable || files.has(source)) continue;
    files.set(source, await timesOf(source, last + 1 - number, signal));
  }
  const absolute = timesOfInstants([...files.values()].map((file) => file?.start));
  const starts = absolute?.seconds ?? endToEnd([...files.values()]);
  const startOf = new Map([...files.keys()].map((source, file) => [source, starts[file]]));
  const times = entries.map(
    ({ source, index }) => Number(startOf.get(source)) + Number(files.get(source)?.seconds[index]),
  );
  // A date that was copied to every file says nothing of any one frame.
  const known = times.filter(Number.isFinite);
  const isStopped = known.length > 1 && known.every((time) => time === known[0]);
  return {
    entries: entries.map((entry, at) =>
      isStopped || !Number.isFinite(times[at]) ? entry : { ...entry, time: Math.round(1e6 * times[at]) / 1e6 },
    ),
    ...(absolute?.start && { startTime: formatInstant(absolute.start) }),
  };
}

/** Damaged times are no reason to refuse the pixels. */
async function timesOf(source: FrameSource, count: number, signal?: AbortSignal): Promise<FrameTimes | undefined> {
  try {
    return await source.times?.(Math.max(0, count), signal);
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}
