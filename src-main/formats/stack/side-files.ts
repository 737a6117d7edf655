// The files that settings name: masks and shifts.

import { readFile, stat } from 'node:fs/promises';
import type { Rectangle } from '../../../src-core/image/picture.ts';
import { type Frame, PixelFlag, sharedSamples } from '../../../src-core/image/stack.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { cannotRead, Unreadable } from '../file-errors.ts';
import { crop, type Raster } from '../raster.ts';
import type { FrameSource } from '../readers/frame-source.ts';
import { parseShiftTable, type Shift } from '../shifts-csv.ts';
import { catalogue, type Entry, isReadable, type ReadableEntry, readEntries } from './catalogue.ts';
import { findInputFiles } from './input-files.ts';
import { placed } from './one-grid.ts';
import { type Fault, sizeOf } from './read-frames.ts';

const MAX_SHIFTS_BYTES = 2 ** 26;

/** The input's frames: all, those in the chosen range, and those of them that can be used. */
export interface Selection {
  readonly all: readonly Entry[];
  readonly inRange: readonly Entry[];
  readonly usable: readonly ReadableEntry[];
}

/** Pairs items with frame numbers in order, counting the frames in whichever way the two numbers agree. */
function pairWithFrames<Item>(
  items: readonly Item[],
  selection: Selection,
  holder: string,
  noun: string,
): Map<number, Item> {
  const entries = [selection.all, selection.inRange, selection.usable].find(({ length }) => length === items.length);
  if (!entries) {
    const counted = `${items.length} ${noun}${items.length === 1 ? '' : 's'}`;
    throw new InputError(
      `${holder} has ${counted}, but there must be one for each of the ${selection.all.length} frames.`,
    );
  }
  return new Map(entries.map(({ number }, index) => [number, items[index]]));
}

export function checkSize(image: Pick<Raster, 'width' | 'height'>, like: FrameSource, name: string): void {
  if (sizeOf(image) !== sizeOf(like))
    throw new InputError(`The ${name} is ${sizeOf(image)}, but the frames are ${sizeOf(like)}.`);
}

interface SideReading {
  /** The part of a frame, by its number, that was kept. */
  readonly windowOf?: (number: number) => Rectangle | undefined;
  readonly signal?: AbortSignal;
}

function readSideImages(
  entries: readonly ReadableEntry[],
  role: string,
  options: SideReading,
  take: (entry: ReadableEntry, raster: Raster) => void,
): Promise<void> {
  return readEntries(entries, options.signal, (entry, raster) => {
    if (raster instanceof Unreadable) throw cannotRead(`the ${role} ${entry.name}`, raster);
    checkSize(raster, entry.source, `${role} ${entry.name}`);
    take(entry, raster);
  });
}

/** A mask for each frame number. A single mask serves every frame. One that is as large as its frame's file lies where that does. */
export async function listMasks(
  path: string,
  selection: Selection,
  { channel, plane }: Settings,
): Promise<Map<number, ReadableEntry>> {
  const { files } = await findInputFiles([path]);
  const masks = (await catalogue(files, { channel, plane, frames: '1-', isAlone: false })).map((entry) => {
    if (!isReadable(entry)) throw cannotRead(`the mask ${entry.name}`, entry.source);
    return entry;
  });
  const isShared = masks.length === 1;
  const paired = pairWithFrames(isShared ? selection.all.map(() => masks[0]) : masks, selection, path, 'mask');
  for (const { number, source: frame } of selection.usable) {
    const mask = paired.get(number) as ReadableEntry;
    if (!isShared && frame.extent && sizeOf(frame.extent) === sizeOf(mask.source))
      paired.set(number, { ...mask, source: placed(mask.source, frame.extent, frame) });
    else checkSize(mask.source, frame, `mask ${mask.name}`);
  }
  return paired;
}

function flagsOfMask({ width, height, channels, samples, flags }: Raster): Uint8Array {
  const missing = sharedSamples(Uint8Array, width * height);
  for (let pixel = 0, at = 0; pixel < missing.length; pixel++, at += channels) {
    const isSet = samples[at] || (channels === 3 && (samples[at + 1] || samples[at + 2]));
    if (!isSet || flags?.[pixel]) missing[pixel] = PixelFlag.missing;
  }
  return missing;
}

export async function applyMasks(
  frames: readonly Frame[],
  masks: ReadonlyMap<number, ReadableEntry>,
  options: SideReading,
): Promise<Frame[]> {
  const flagsOf = new Map<number, Uint8Array>();
  const needed = new Set(frames.flatMap(({ number }) => masks.get(number) ?? []));
  await readSideImages([...needed], 'mask', options, (entry, mask) => {
    const byCorner = new Map<string, Uint8Array>();
    for (const { number } of frames.filter((frame) => masks.get(frame.number) === entry)) {
      const window = options.windowOf?.(number);
      const corner = `${window?.x},${window?.y}`;
      const flags = byCorner.get(corner) ?? flagsOfMask(window ? crop(mask, window) : mask);
      byCorner.set(corner, flags);
      flagsOf.set(number, flags);
    }
  });
  return frames.map((frame) => {
    const masked = flagsOf.get(frame.number);
    const { flags } = frame;
    if (!masked?.includes(PixelFlag.missing)) return frame;
    for (let pixel = 0; flags && pixel < flags.length; pixel++) flags[pixel] ||= masked[pixel];
    return { ...frame, flags: flags ?? masked };
  });
}

/** A shift for each frame number: by name if the file names the frames, and otherwise in order. */
export async function readShifts(path: string, selection: Selection): Promise<Map<number, Shift>> {
  let bytes: Uint8Array;
  try {
    const entry = await stat(path);
    if (entry.isDirectory()) throw new Unreadable('it is a folder, not a CSV file');
    if (entry.size > MAX_SHIFTS_BYTES) throw new Unreadable('it is too large to be a table of shifts');
    bytes = await readFile(path);
  } catch (error) {
    throw cannotRead(`the shifts file ${path}`, error);
  }
  const rows = parseShiftTable(bytes, path);
  const byName = new Map(
    rows.flatMap(({ labels, shift }) => labels.map((label) => [label.normalize('NFKC'), shift] as const)),
  );
  const named = selection.usable.flatMap(({ name, number }) => {
    const shift = byName.get(name.normalize('NFKC'));
    return shift ? [[number, shift] as const] : [];
  });
  const shifts = new Map(named);
  const unnamed = selection.usable.find(({ number }) => !shifts.has(number));
  if (!unnamed) return shifts;
  if (named.length > 0) throw new InputError(`${path} names its frames, but has no row for ${unnamed.name}.`);
  return pairWithFrames(
    rows.map(({ shift }) => shift),
    selection,
    path,
    'shift',
  );
}

/** Sets aside the frames whose rows in a table of shifts are empty. */
export function keepWithMotion(
  entries: readonly ReadableEntry[],
  shifts?: ReadonlyMap<number, Shift>,
): { usable: readonly ReadableEntry[]; faults: Fault[] } {
  const hasNone = ({ number }: Entry): boolean => shifts?.get(number)?.whole === null;
  const usable = entries.filter((entry) => !hasNone(entry));
  if (usable.length === 0) throw new InputError('The shifts file gives no motion for any of the chosen frames.');
  const faults = entries.filter(hasNone).map((entry) => ({ entry, cause: 'the shifts file gives no motion for it' }));
  return { usable, faults };
}
