import { calibrateFrames } from '../../src-core/image/calibration.ts';
import type { Frame, LeftOutFrame, Stack } from '../../src-core/image/stack.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import { parseFrameRange } from '../../src-core/settings/values.ts';
import { Unreadable } from './file-errors.ts';
import { frameMemoryLimit } from './limits.ts';
import { commonest } from './majority.ts';
import { catalogue, type Entry, isReadable } from './stack/catalogue.ts';
import { findInputFiles } from './stack/input-files.ts';
import { readMeasuredBlur } from './stack/measured-blur.ts';
import { keepOneKind } from './stack/one-kind.ts';
import { differs, type Fault, type ReadOptions, readFrames, sizeOf } from './stack/read-frames.ts';
import { planReading } from './stack/reading-plan.ts';
import {
  applyMasks,
  listMasks,
  listSideImages,
  readCalibration,
  readShifts,
  type Selection,
} from './stack/side-files.ts';

export { listInputFiles } from './stack/input-files.ts';

/** A longer list of frames that were merely not chosen would bury the report. */
const MOST_LISTED_FRAMES = 2000;

function nothingReadable(faults: readonly Fault[]): InputError {
  const [{ entry, cause }] = faults.toSorted((first, second) => first.entry.number - second.entry.number);
  return new InputError(`Cannot read ${entry.name}${faults.length > 1 ? ' or any other frame' : ''}: ${cause}.`);
}

/** Chooses from the headers: the frames in the range that can be opened, and have the commonest size. */
function select(name: string, all: readonly Entry[], range: string = '1-'): Selection & { faults: Fault[] } {
  const { first, last } = parseFrameRange(range);
  const inRange = all.slice(first - 1, last);
  const faultsOf = (entries: readonly Entry[]): Fault[] =>
    entries.flatMap((entry) => (entry.source instanceof Unreadable ? [{ entry, cause: entry.source.message }] : []));
  if (all.length === 0)
    throw new InputError(`The chosen channel or plane is not in ${name}, but in another file of its data set.`);
  if (!all.some(isReadable)) throw nothingReadable(faultsOf(all));
  if (inRange.length === 0)
    throw new InputError(`The range of frames ${range} starts past the end of ${name}, which has ${all.length}.`);
  const readable = inRange.filter(isReadable);
  if (readable.length === 0) throw nothingReadable(faultsOf(inRange));
  const size = sizeOf(commonest(readable, ({ source }) => sizeOf(source)).source);
  const misfits = readable
    .filter(({ source }) => sizeOf(source) !== size)
    .map((entry) => ({ entry, cause: differs(sizeOf(entry.source), size) }));
  const usable = readable.filter(({ source }) => sizeOf(source) === size);
  return { all, inRange, usable, faults: [...faultsOf(inRange), ...misfits] };
}

function listLeftOut({ all, inRange }: Selection, frames: readonly Frame[], faults: readonly Fault[]): LeftOutFrame[] {
  const used = new Set(frames.map(({ number }) => number));
  const causes = new Map(faults.map(({ entry, cause }) => [entry.number, cause]));
  const [first, last] = [inRange[0].number, inRange[inRange.length - 1].number];
  const notChosen = (number: number): string =>
    number < first || number > last
      ? 'it is outside the chosen range of frames'
      : 'it is not among the sharpest frames';
  return all
    .filter(({ number }) => (all.length > MOST_LISTED_FRAMES ? causes.has(number) : !used.has(number)))
    .slice(0, MOST_LISTED_FRAMES)
    .map(({ name, number }) => {
      const cause = causes.get(number) ?? notChosen(number);
      return { name, number, reason: `${cause[0].toUpperCase()}${cause.slice(1)}.` };
    });
}

/** A frame that cannot be used is listed in `leftOut`. Every check that headers allow comes before any decoding. */
export async function stackFromEntries(
  name: string,
  entries: readonly Entry[],
  settings: Settings,
  options: ReadOptions = {},
): Promise<Stack> {
  const selection = select(name, entries, settings.frames);
  const { usable } = selection;
  const like = usable[0].source;
  const plan = planReading(name, usable.length, like, settings, frameMemoryLimit());
  const shifts = settings.shifts ? await readShifts(settings.shifts, selection) : undefined;
  const measuredBlur = await readMeasuredBlur(settings);
  const masks = settings.masks ? await listMasks(settings.masks, selection, settings) : undefined;
  const side = { crop: plan.crop, signal: options.signal };
  const calibration = async (path: string | undefined, role: string): Promise<Frame[]> =>
    path ? readCalibration(await listSideImages(path, role, like, settings), role, settings.channel, side) : [];
  const dark = await calibration(settings.dark, 'dark frame');
  const flat = await calibration(settings.flat, 'flat field');

  const read = await readFrames(usable, plan, settings, options);
  const alike = keepOneKind(read);
  const faults = [...selection.faults, ...read.faults, ...alike.faults];
  if (alike.frames.length === 0) throw nothingReadable(read.faults);
  const frames = calibrateFrames(masks ? await applyMasks(alike.frames, masks, side) : alike.frames, dark, flat);

  const choice = `Of the ${usable.length} frames, the ${frames.length} sharpest were taken. Choose another number with --keep.`;
  const ofFiles = [...new Set(usable.map(({ source }) => source))].flatMap((source) => source.warnings ?? []);
  const { metadata = {} } = usable.find(({ number }) => number === frames[0].number)?.source ?? like;
  return {
    name,
    frames,
    leftOut: listLeftOut(selection, frames, faults),
    metadata,
    warnings: [...ofFiles, ...(plan.best && settings.keep === undefined ? [choice] : [])],
    ...(shifts && { shifts: frames.map(({ number }) => shifts.get(number) ?? [0, 0]) }),
    ...(measuredBlur && { measuredBlur }),
    ...(plan.best && { keepApplied: true }),
    ...(plan.crop && { origin: [plan.crop.x, plan.crop.y] }),
  };
}

/** Reads the frames that `inputs` name (files, folders or both), and the files that the settings name. */
export async function openStack(
  inputs: readonly string[],
  settings: Settings,
  options: ReadOptions = {},
): Promise<Stack> {
  const { name, files, warnings } = await findInputFiles(inputs);
  const stack = await stackFromEntries(name, await catalogue(files, settings, options.signal), settings, options);
  return { ...stack, warnings: [...warnings, ...stack.warnings] };
}
