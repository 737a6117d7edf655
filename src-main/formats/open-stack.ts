import type { FrameOrigin, SourcedStack } from '../../src-core/image/provenance.ts';
import type { Track } from '../../src-core/image/sighting.ts';
import type { Frame, LeftOutFrame } from '../../src-core/image/stack.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import { chooseFrames, parseTime, parseTimeRange, referenceByTime } from '../../src-core/settings/times.ts';
import { parseFrameRange } from '../../src-core/settings/values.ts';
import { calibrate } from './calibration/calibrate.ts';
import { turnedAlike } from './calibration/sensor-order.ts';
import { shelve } from './calibration/shelf.ts';
import { Unreadable } from './file-errors.ts';
import { exposureOf } from './fits-keywords.ts';
import { catalogue, type Entry, isReadable, type ReadableEntry } from './stack/catalogue.ts';
import { findInputFiles } from './stack/input-files.ts';
import { readMeasuredBlur } from './stack/measured-blur.ts';
import { givenCalibration, keepOneFilter, type Night, sortNight } from './stack/night.ts';
import { type OneGrid, onOneGrid } from './stack/one-grid.ts';
import { keepOneKind } from './stack/one-kind.ts';
import { differs, type Fault, type ReadOptions, sizeOf } from './stack/read-frames.ts';
import { likelyReference, type ReadLights, readLights, windowOf } from './stack/read-lights.ts';
import { applyMasks, keepWithMotion, listMasks, readShifts, type Selection } from './stack/side-files.ts';
import { withTimes } from './stack/timeline.ts';
import { someOf } from './stack/wording.ts';

export { listInputFiles } from './stack/input-files.ts';

/** A longer list of frames that were merely not chosen would bury the report. */
const MOST_LISTED_FRAMES = 2000;
const ABOUT_AS_MANY = 0.8;

function nothingReadable(faults: readonly Fault[]): InputError {
  const [{ entry, cause }] = faults.toSorted((first, second) => first.entry.number - second.entry.number);
  return new InputError(`Cannot read ${entry.name}${faults.length > 1 ? ' or any other frame' : ''}: ${cause}.`);
}

/** The commonest size, unless about as many frames are larger: the small ones are then their copies. */
function usualSize(entries: readonly ReadableEntry[]): string {
  const sizes = new Map<string, { pixels: number; count: number }>();
  for (const { source } of entries)
    sizes.set(sizeOf(source), {
      pixels: source.width * source.height,
      count: (sizes.get(sizeOf(source))?.count ?? 0) + 1,
    });
  const usual = [...sizes].reduce((best, size) => (size[1].count > best[1].count ? size : best));
  const [, { pixels, count }] = usual;
  return ([...sizes].find(([, other]) => other.pixels >= 2 * pixels && other.count >= ABOUT_AS_MANY * count) ??
    usual)[0];
}

/** Chooses from the headers: the frames in the range that can be opened, and have the commonest size. */
export function select(name: string, all: readonly Entry[], range: string = '1-'): Selection & { faults: Fault[] } {
  const faultsOf = (entries: readonly Entry[]): Fault[] =>
    entries.flatMap((entry) => (entry.source instanceof Unreadable ? [{ entry, cause: entry.source.message }] : []));
  if (all.length === 0)
    throw new InputError(`The chosen channel or plane is not in ${name}, but in another file of its data set.`);
  if (!all.some(isReadable)) throw nothingReadable(faultsOf(all));
  const inRange = chooseFrames(range, all, name);
  const readable = inRange.filter(isReadable);
  if (readable.length === 0) throw nothingReadable(faultsOf(inRange));
  const size = usualSize(readable);
  const misfits = readable
    .filter(({ source }) => sizeOf(source) !== size)
    .map((entry) => ({ entry, cause: differs(sizeOf(entry.source), size) }));
  const usable = readable.filter(({ source }) => sizeOf(source) === size);
  return { all, inRange, usable, faults: [...faultsOf(inRange), ...misfits] };
}

/** Calibration frames cover the sensor, so with them the frames keep its pixels. Otherwise they get one grid. */
export function arrange(name: string, entries: readonly Entry[], { calibration }: Night, settings: Settings): OneGrid {
  if (calibration.length > 0) return { entries: turnedAlike(entries), notes: [] };
  if (!entries.some(isReadable)) return { entries, notes: [] };
  return onOneGrid(entries, chooseFrames(settings.frames ?? '1-', entries, name), settings.shifts !== undefined);
}

/** `cause` is a clause, as in `Unreadable`. */
export function leftOutFor({ name, number, time }: Entry, cause: string): LeftOutFrame {
  return { name, number, ...(time !== undefined && { time }), reason: `${cause[0].toUpperCase()}${cause.slice(1)}.` };
}

function listLeftOut(
  { all, inRange }: Selection,
  frames: readonly Frame[],
  faults: readonly Fault[],
  isByTime: boolean,
  track?: Track,
): LeftOutFrame[] {
  const used = new Set(frames.map(({ number }) => number));
  const causes = new Map(faults.map(({ entry, cause }) => [entry.number, cause]));
  const chosen = new Set(inRange);
  const notChosen = (entry: Entry): string => {
    if (chosen.has(entry) && track)
      return track.sightings.has(entry.number)
        ? 'other frames show the subject better'
        : 'what the region shows was not found in it';
    if (chosen.has(entry)) return 'it is not among the sharpest frames';
    if (entry.source instanceof Unreadable && isByTime) return entry.source.message;
    return isByTime && entry.time === undefined
      ? 'its time is not recorded'
      : 'it is outside the chosen range of frames';
  };
  return all
    .filter(({ number }) => (all.length > MOST_LISTED_FRAMES ? causes.has(number) : !used.has(number)))
    .slice(0, MOST_LISTED_FRAMES)
    .map((entry) => leftOutFor(entry, causes.get(entry.number) ?? notChosen(entry)));
}

function originsOf(entries: readonly ReadableEntry[], read: ReadLights): Map<number, FrameOrigin> {
  const sources = new Map(entries.map(({ number, source }) => [number, source]));
  return new Map(
    read.frames.map(({ number }) => {
      const { x, y } = windowOf(read, number, entries[0].source) ?? { x: 0, y: 0 };
      return [number, { metadata: sources.get(number)?.metadata ?? {}, corner: [x, y] }];
    }),
  );
}

/** The last frame whose time is needed, where the settings say. */
function lastToTime({ frames = '1-', reference }: Settings): number | undefined {
  const { last } = parseFrameRange(frames);
  return Number.isFinite(last) && !parseTimeRange(frames) && parseTime(reference) === undefined ? last : undefined;
}

/** What was found beside the frames, and what is to be said of it. */
interface Surroundings extends Night {
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

/** A frame that cannot be used is listed in `leftOut`. Every check that headers allow comes before any decoding. */
async function readStack(
  name: string,
  listed: readonly Entry[],
  surroundings: Surroundings,
  given: Settings,
  options: ReadOptions,
): Promise<SourcedStack> {
  const { signal } = options;
  const { entries, startTime } = await withTimes(listed, { signal, last: lastToTime(given) });
  const arranged = arrange(name, entries, surroundings, given);
  const selection = select(name, arranged.entries, given.frames);
  const settings = { ...given, reference: referenceByTime(given, entries, name)?.number ?? given.reference };
  const oneFilter = keepOneFilter(selection.usable, surroundings.lights, settings.reference);
  const shifts = settings.shifts ? await readShifts(settings.shifts, selection) : undefined;
  const moving = keepWithMotion(oneFilter.usable, shifts);
  const [{ usable }, { filter }] = [moving, oneFilter];
  const like = usable[0].source;
  const measuredBlur = await readMeasuredBlur(settings);
  const masks = settings.masks ? await listMasks(settings.masks, selection, settings) : undefined;
  const shelf = await shelve(surroundings.calibration, { like, filter }, settings, signal);

  const isCalibrated = shelf.sets.length > 0;
  // Calibration and masks change the frames in memory, and a region's subject is followed through all of them at once.
  const store = isCalibrated || masks || settings.roi ? undefined : options.store;
  const read = await readLights({ name, entries: usable, isCalibrated }, settings, { ...options, store });
  const { plan, windows } = read;
  const alike = keepOneKind(read);
  if (alike.frames.length === 0) throw nothingReadable(read.faults);
  const origins = originsOf(usable, read);
  const cornerOf = (number: number = 0): FrameOrigin['corner'] => origins.get(number)?.corner ?? [0, 0];
  const wholeSize = { width: like.width, height: like.height };
  const masked = masks
    ? await applyMasks(alike.frames, masks, { windowOf: (number) => windowOf(read, number, like), signal })
    : alike.frames;
  const { frames, ...calibration } = await calibrate(masked, shelf, {
    sensor: wholeSize,
    cornerOf: ({ number }) => cornerOf(number),
    exposureOf: ({ number }) => exposureOf(origins.get(number)?.metadata),
    channel: settings.channel,
    signal,
  });

  const choice = `Of the ${plan.track ? `${plan.track.sightings.size} frames that show the subject` : `${usable.length} frames`}, the ${frames.length} sharpest were taken. Choose another number with --keep.`;
  const disc = `A disc was found on a black sky, and only the ${sizeOf(frames[0])} around it were kept. For whole frames, give --roi 0,0,${like.width},${like.height}.`;
  const lights = `Taken as lights: ${someOf(usable.map((entry) => entry.name))}${filter ? `, through the filter ${filter}` : ''}.`;
  const curve = frames[0].development?.curve;
  const hdr = `The video is HDR, in ${curve}. The result is linear light with sRGB's primaries, and its highlights go past the white of paper, which is 1.`;
  const notes = [
    ...surroundings.notes,
    ...arranged.notes,
    ...(surroundings.calibration.some(({ isGiven }) => !isGiven) ? [lights] : []),
    ...calibration.notes,
    ...(windows ? [disc] : []),
    ...(curve ? [hdr] : []),
  ];
  return {
    name,
    frames,
    leftOut: listLeftOut(
      selection,
      frames,
      [selection, oneFilter, moving, read, alike].flatMap(({ faults }) => faults),
      parseTimeRange(settings.frames) !== undefined,
      plan.track,
    ),
    metadata: { ...origins.get(frames[0].number)?.metadata, ...(startTime && { startTime }) },
    warnings: [
      ...surroundings.warnings,
      ...new Set([...new Set(usable.map(({ source }) => source))].flatMap((source) => source.warnings ?? [])),
      ...read.warnings,
      ...oneFilter.warnings,
      ...calibration.warnings,
      ...(plan.best && settings.keep === undefined ? [choice] : []),
    ],
    provenance: { notes, wholeSize, hasBands: like.hasBands, frames: origins },
    ...(shifts && { shifts: frames.map(({ number }) => shifts.get(number) ?? [0, 0]) }),
    ...(measuredBlur && { measuredBlur }),
    ...(plan.track && { track: plan.track }),
    ...(plan.best && { keepApplied: true }),
    ...((plan.crop ?? windows) && { origin: cornerOf(likelyReference(read, settings)) }),
  };
}

/** A stack of frames that are not files, with the files that the settings name. */
export async function stackFromEntries(
  name: string,
  entries: readonly Entry[],
  settings: Settings,
  options: ReadOptions = {},
): Promise<SourcedStack> {
  const calibration = await givenCalibration(settings, options.signal);
  await options.onFiles?.({ lights: [], calibration });
  return readStack(name, entries, { lights: [], calibration, notes: [], warnings: [] }, settings, options);
}

/** Reads the frames that `inputs` name (files, folders or both), and the files that the settings name. */
export async function openStack(
  inputs: readonly string[],
  settings: Settings,
  options: ReadOptions = {},
): Promise<SourcedStack> {
  const { name, files, notes, warnings } = await findInputFiles(inputs);
  const night = await sortNight(files, settings, options.signal);
  await options.onFiles?.(night);
  const entries = await catalogue(night.lights, settings, options.signal);
  return readStack(name, entries, { ...night, notes, warnings }, settings, options);
}
