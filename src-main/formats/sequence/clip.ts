// An input that is read a frame at a time, as often as need be, so that its length costs no memory.

import { createHash } from 'node:crypto';
import type { Rectangle } from '../../../src-core/image/picture.ts';
import type { SourcedStack } from '../../../src-core/image/provenance.ts';
import type { Frame, LeftOutFrame, StackMetadata } from '../../../src-core/image/stack.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import { frameInOption } from '../../../src-core/register/choices.ts';
import type { InputRecord } from '../../../src-core/report/record.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { regionWithin } from '../../../src-core/settings/values.ts';
import { calibrator } from '../calibration/calibrate.ts';
import { shelve } from '../calibration/shelf.ts';
import { Unreadable } from '../file-errors.ts';
import { exposureOf } from '../fits-keywords.ts';
import { commonest } from '../majority.ts';
import { arrange, leftOutFor, select } from '../open-stack.ts';
import { greyAsColour, type Raster } from '../raster.ts';
import { missingOutside, noteOnBars, partToKeep } from '../stack/black-bars.ts';
import { catalogue, type Entry, isReadable, type ReadableEntry } from '../stack/catalogue.ts';
import { findInputFiles } from '../stack/input-files.ts';
import { readMeasuredBlur } from '../stack/measured-blur.ts';
import { givenCalibration, keepOneFilter, type Night, sortNight } from '../stack/night.ts';
import { kindOf } from '../stack/one-kind.ts';
import { undoWavering } from '../stack/orientation.ts';
import { differs, type Fault, type ReadOptions, readFrames, sizeOf, toFrame } from '../stack/read-frames.ts';
import { applyMasks, keepWithMotion, listMasks, readShifts } from '../stack/side-files.ts';
import { withTimes } from '../stack/timeline.ts';

/** Files and folders, or frames that are no files. */
export type ClipInput = ({ readonly paths: readonly string[] } | { readonly entries: readonly Entry[] }) & {
  /** The hashes of such frames. */
  readonly records?: readonly InputRecord[];
};

export interface ClipOptions extends Pick<ReadOptions, 'signal' | 'onFiles'> {
  /** How many frames on each side of the chosen ones may be needed. */
  readonly margin: number;
  /** Names, or numbers from 1. */
  readonly exclude?: readonly string[];
}

export interface Clip {
  readonly name: string;
  /** All of the input's frames, with their times. */
  readonly all: readonly Entry[];
  /** Those that the `frames` setting chooses. */
  readonly chosen: readonly Entry[];
  /** Those of them that can be opened, and their neighbours. */
  readonly entries: readonly ReadableEntry[];
  readonly metadata: StackMetadata;
  /** The part of a video that lies within its black bars. The rest of each frame is read as missing. */
  readonly picture?: Rectangle;
  /** The file whose sound goes with the frames, if they are one recording. */
  readonly recording?: string;
  /** These three grow as frames are read. */
  readonly notes: ReadonlySet<string>;
  readonly warnings: ReadonlySet<string>;
  leftOut(): LeftOutFrame[];
  /** Masked and calibrated, in order. A frame that cannot be used is passed over, and noted. */
  read(entries: readonly ReadableEntry[]): AsyncGenerator<Frame>;
  stackOf(frames: readonly Frame[]): SourcedStack;
}

interface Listing {
  readonly name: string;
  readonly entries: readonly Entry[];
  readonly night: Night;
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

async function list(input: ClipInput, settings: Settings, { signal, onFiles }: ClipOptions): Promise<Listing> {
  if ('entries' in input) {
    const night = { lights: [], calibration: await givenCalibration(settings, signal) };
    await onFiles?.(night);
    return { name: 'the input', entries: input.entries, night, notes: [], warnings: [] };
  }
  const { name, files, notes, warnings } = await findInputFiles(input.paths);
  const night = await sortNight(files, settings, signal);
  await onFiles?.(night);
  return { name, entries: await catalogue(night.lights, settings, signal), night, notes, warnings };
}

/** Each file is decoded in one go, and no further ahead than its reader buffers. */
async function* decode(
  entries: readonly ReadableEntry[],
  signal?: AbortSignal,
): AsyncGenerator<[ReadableEntry, Raster | Unreadable]> {
  for (let next = 0; next < entries.length; ) {
    const { source } = entries[next];
    let end = next;
    while (entries[end]?.source === source) end++;
    const indices = entries.slice(next, end).map(({ index }) => index);
    for await (const raster of source.read(indices, signal)) {
      signal?.throwIfAborted();
      yield [entries[next++], raster];
    }
    signal?.throwIfAborted();
    while (next < end) yield [entries[next++], new Unreadable('the file ends before it')];
  }
}

/** Some of the first frames, far enough apart for a video that fades in. */
async function openingFrames(entries: readonly ReadableEntry[], signal?: AbortSignal): Promise<Raster[]> {
  const frames: Raster[] = [];
  for await (const [, raster] of decode(
    [0, 12, 24].flatMap((at) => entries[at] ?? []),
    signal,
  ))
    if (!(raster instanceof Unreadable)) frames.push(raster);
  return frames;
}

/** Makes frames of one kind, as `keepOneKind` does for a stack, without seeing them all first. */
class Likeness {
  private first?: { readonly frame: Frame; readonly entry: ReadableEntry };
  /** Black and grey frames are a part of a colour clip. */
  private hasColour = false;

  /** Or the cause of its being left out. */
  conform(read: Frame, entry: ReadableEntry): Frame | string {
    this.first ??= { frame: read, entry };
    const { frame: first, entry: firstEntry } = this.first;
    const asColour = (frame: Frame): Frame => (frame.mosaic ? frame : { ...frame, channels: 3 });
    if (kindOf(asColour(read)) !== kindOf(asColour(first))) return differs(kindOf(read), kindOf(first));
    this.hasColour ||= read.channels === 3;
    const [, steady] = undoWavering([first, read], [firstEntry, entry], toFrame);
    const frame = this.hasColour && steady.channels === 1 ? toFrame(entry, greyAsColour(steady)) : steady;
    const { development, mosaic } = first;
    return { ...frame, ...(development ? { development } : mosaic && { mosaic }) };
  }
}

/** Looks at the headers, and reads the files that the settings name. */
export async function openClip(input: ClipInput, settings: Settings, options: ClipOptions): Promise<Clip> {
  const { signal, margin, exclude = [] } = options;
  const listing = await list(input, settings, options);
  const { name, night } = listing;
  const { entries: timed, startTime } = await withTimes(listing.entries, { signal });
  const { entries: all, notes: ofGrid } = arrange(name, timed, night, settings);
  const selection = select(name, all, settings.frames);
  const { inRange: chosen } = selection;
  const usual = commonest(selection.usable, ({ source }) => String(source.bytesPerPixel));
  const like = usual.source;
  const region = settings.roi ? regionWithin(settings.roi, like) : undefined;
  const around = all
    .slice(Math.max(0, chosen[0].number - 1 - margin), chosen[chosen.length - 1].number + margin)
    .filter(isReadable)
    .filter(({ source }) => sizeOf(source) === sizeOf(like));
  const { usable, filter, ...oneFilter } = keepOneFilter(around, night.lights, undefined);
  const sideSelection = { all, inRange: all, usable };
  const shifts = settings.shifts ? await readShifts(settings.shifts, sideSelection) : undefined;
  const measuredBlur = await readMeasuredBlur(settings);
  const masks = settings.masks ? await listMasks(settings.masks, sideSelection, settings) : undefined;
  const calibrate = calibrator(await shelve(night.calibration, { like, filter }, settings, signal), {
    sensor: like,
    cornerOf: () => [0, 0],
    exposureOf: ({ number }) => exposureOf((all[number - 1] as ReadableEntry).source.metadata),
    channel: settings.channel,
    signal,
  });

  const sources = new Set(usable.map(({ source }) => source));
  const notes = new Set([...listing.notes, ...ofGrid]);
  const warnings = new Set([
    ...listing.warnings,
    ...[...sources].flatMap((source) => source.warnings ?? []),
    ...oneFilter.warnings,
  ]);
  const causes = new Map<number, string>();
  const note = (faults: readonly Fault[]): void => {
    for (const { entry, cause } of faults) causes.set(entry.number, cause);
  };
  note([...selection.faults, ...oneFilter.faults, ...keepWithMotion(usable, shifts).faults]);
  note(
    exclude.map((word) => ({ entry: frameInOption(all, name, '--exclude', word), cause: 'it was left out by choice' })),
  );
  const opening = usable.filter(({ number }) => number >= chosen[0].number);
  const picture = like.isVideo ? partToKeep(await openingFrames(opening, signal), region) : undefined;
  if (picture && !region) warnings.add(noteOnBars(picture, like));
  const likeness = new Likeness();
  const digests = new Map<number, string>();
  // A result must never be made of other pixels than those that were surveyed.
  const checkUnchanged = ({ name, number, samples }: Frame): void => {
    const digest = createHash('sha256').update(samples).digest('base64');
    if ((digests.get(number) ?? digest) !== digest) throw new InputError(`${name} has changed since the run began.`);
    digests.set(number, digest);
  };

  async function* read(entries: readonly ReadableEntry[]): AsyncGenerator<Frame> {
    for await (const [entry, raster] of decode(entries, signal)) {
      const replay = async function* (): AsyncGenerator<Raster | Unreadable> {
        yield picture && !(raster instanceof Unreadable) ? missingOutside(picture, raster) : raster;
      };
      const alone = await readFrames([{ ...entry, source: { ...entry.source, read: replay } }], {}, settings, {});
      note(alone.faults);
      alone.frames.forEach(checkUnchanged);
      const frame = alone.frames[0] && likeness.conform(alone.frames[0], entry);
      if (typeof frame === 'string') note([{ entry, cause: frame }]);
      if (typeof frame !== 'object') continue;
      const calibrated = await calibrate(masks ? await applyMasks([frame], masks, { signal }) : [frame]);
      for (const text of calibrated.notes) notes.add(text.replace('from 1 light', 'from each light'));
      for (const text of [...alone.warnings, ...calibrated.warnings]) warnings.add(text);
      yield calibrated.frames[0];
    }
  }

  // The first frame to be read sets the kind, so among many files it is a usual one.
  if (sources.size > 1) for await (const _ of read([usual]));
  const metadata = { ...like.metadata, ...(startTime && { startTime }) };
  return {
    ...{ name, all, chosen, metadata, picture, notes, warnings, read },
    entries: usable.filter(({ number }) => !causes.has(number)),
    recording: like.isVideo && night.lights.length === 1 ? night.lights[0].path : undefined,
    leftOut: () =>
      chosen.flatMap((entry) => {
        const cause = causes.get(entry.number);
        return cause ? leftOutFor(entry, cause) : [];
      }),
    stackOf: (frames) => ({
      ...{ name, frames, metadata, leftOut: [], warnings: [] },
      ...(shifts && { shifts: frames.map(({ number }) => shifts.get(number) ?? [0, 0]) }),
      ...(measuredBlur && { measuredBlur }),
    }),
  };
}
