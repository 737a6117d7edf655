// Numbers the frames of the input from the files' headers, before any pixel is decoded.

import { InputError } from '../../../src-core/numeric/input-error.ts';
import { mapConcurrently } from '../concurrency.ts';
import { causeOf, Unreadable } from '../file-errors.ts';
import { MAX_FRAMES_IN_FILE } from '../limits.ts';
import type { Raster } from '../raster.ts';
import { openSource } from '../readers/detect.ts';
import type { AxisChoice, FrameSource } from '../readers/frame-source.ts';
import type { InputFile } from './input-files.ts';
import { chooseByName, type NamedKind, type NamedSeries } from './named-axes.ts';
import { alignOrientations } from './orientation.ts';
import type { Label } from './roles.ts';

/** A place in the input. A file that cannot be opened takes one. */
export interface Entry {
  readonly name: string;
  /** From 1. */
  readonly number: number;
  readonly source: FrameSource | Unreadable;
  /** Its place in its own file, from 0. */
  readonly index: number;
  /** In seconds from the start of the input, once `withTimes` has found it. */
  readonly time?: number;
}

export interface ReadableEntry extends Entry {
  readonly source: FrameSource;
}

export function isReadable(entry: Entry): entry is ReadableEntry {
  return !(entry.source instanceof Unreadable);
}

/** Enough to keep the decoders' own threads busy. */
const FILES_AT_ONCE = 4;
const BYTES_AT_ONCE = 2 ** 28;

/** An OME data set lists all of its files in each, and their order there outranks their names. */
async function isAxisInside(files: readonly InputFile[], kind: NamedKind): Promise<boolean> {
  for (const { path } of [files[0], files[files.length - 1]]) {
    const source = await openSource(path, { channel: 1, plane: 1, frames: '1-' }).catch(() => undefined);
    if (!source?.chosenAxes?.includes(kind)) return false;
  }
  return true;
}

function inSeries(source: FrameSource, { chosenAxes, channelCount, warnings }: NamedSeries): FrameSource {
  if (chosenAxes.length === 0) return source;
  return {
    ...source,
    chosenAxes: [...(source.chosenAxes ?? []), ...chosenAxes],
    channelCount: channelCount ?? source.channelCount,
    warnings: [...(source.warnings ?? []), ...warnings],
  };
}

export async function catalogue(
  given: readonly (InputFile & Pick<Label, 'filter'>)[],
  choice: AxisChoice,
  signal?: AbortSignal,
): Promise<Entry[]> {
  // A night's frames are told apart by their filters.
  const isKnown = async (kind: NamedKind): Promise<boolean> =>
    given.some(({ filter }) => filter) || isAxisInside(given, kind);
  const series = await chooseByName(given, choice, isKnown);
  const { files } = series;
  const sources = await mapConcurrently(files, FILES_AT_ONCE, async ({ path }) => {
    signal?.throwIfAborted();
    if (!path) return new Unreadable('only other channels have a file for this time');
    const source = await openSource(path, { isAlone: given.length === 1, ...choice }).catch(
      (error) => new Unreadable(causeOf(error)),
    );
    return source instanceof Unreadable ? source : inSeries(source, series);
  });
  const entries: Entry[] = [];
  alignOrientations(sources).forEach((source, file) => {
    const count = source instanceof Unreadable ? 1 : source.count;
    if (entries.length + count > MAX_FRAMES_IN_FILE) {
      throw new InputError(
        `The input has more than ${MAX_FRAMES_IN_FILE.toLocaleString('en')} frames; open fewer files at once.`,
      );
    }
    for (let index = 0; index < count; index++) {
      const name = count > 1 ? `${files[file].name} #${index + 1}` : files[file].name;
      entries.push({ name, number: entries.length + 1, source, index });
    }
  });
  return entries;
}

/** Decodes several files at once, and the frames of each in order. */
export async function readEntries(
  entries: readonly ReadableEntry[],
  signal: AbortSignal | undefined,
  take: (entry: ReadableEntry, frame: Raster | Unreadable) => void,
): Promise<void> {
  const bySource = new Map<FrameSource, ReadableEntry[]>();
  let largest = 1;
  for (const entry of entries) {
    const { source } = entry;
    if (!bySource.has(source)) bySource.set(source, []);
    bySource.get(source)?.push(entry);
    largest = Math.max(largest, source.width * source.height * source.bytesPerPixel);
  }
  const atOnce = Math.min(FILES_AT_ONCE, Math.ceil(BYTES_AT_ONCE / largest));
  await mapConcurrently([...bySource], atOnce, async ([source, own]) => {
    let next = 0;
    for await (const frame of source.read(
      own.map(({ index }) => index),
      signal,
    )) {
      signal?.throwIfAborted();
      take(own[next++], frame);
    }
    signal?.throwIfAborted();
    for (const entry of own.slice(next)) take(entry, new Unreadable('the file ends before it'));
  });
}
