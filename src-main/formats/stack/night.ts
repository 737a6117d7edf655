// Parts the input's files into lights and calibration frames.

import { InputError } from '../../../src-core/numeric/input-error.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { commonest } from '../majority.ts';
import type { Entry, ReadableEntry } from './catalogue.ts';
import { commonFolder, findInputFiles, type InputFile, nameFiles } from './input-files.ts';
import type { Fault } from './read-frames.ts';
import { isCalibration, isSameFilter, type Label, labelOf, type Role } from './roles.ts';
import { counted, listed } from './wording.ts';

export interface LabelledFile extends InputFile, Label {}

export interface CalibrationFile extends LabelledFile {
  /** A setting names it. One that was only found is passed over if it does not fit. */
  readonly isGiven: boolean;
}

export interface Night {
  readonly lights: readonly LabelledFile[];
  readonly calibration: readonly CalibrationFile[];
}

async function label(files: readonly InputFile[], signal?: AbortSignal): Promise<LabelledFile[]> {
  const root = commonFolder(files.map(({ path }) => path));
  const labelled: LabelledFile[] = [];
  for (const file of files) {
    signal?.throwIfAborted();
    labelled.push({ ...file, ...(await labelOf(file.path, root)) });
  }
  return labelled;
}

/** A setting's files have its role, but for the dark flats that are kept among flats or darks. */
export async function givenCalibration(settings: Settings, signal?: AbortSignal): Promise<CalibrationFile[]> {
  const given: CalibrationFile[] = [];
  for (const setting of ['dark', 'flat', 'bias'] as const) {
    const path = settings[setting];
    if (!path) continue;
    const files = await label((await findInputFiles([path])).files, signal);
    const isDarkFlat = (role?: Role): boolean => role === 'darkFlat' || (role === 'dark' && setting === 'flat');
    const isMixed = files.some(({ role }) => !isDarkFlat(role));
    for (const file of files)
      given.push({ ...file, role: isMixed && isDarkFlat(file.role) ? 'darkFlat' : setting, isGiven: true });
  }
  return given;
}

export async function sortNight(files: readonly InputFile[], settings: Settings, signal?: AbortSignal): Promise<Night> {
  const given = await givenCalibration(settings, signal);
  const givenPaths = new Set(given.map(({ path }) => path));
  const others = files.filter(({ path }) => !givenPaths.has(path));
  const labelled = await label(others.length > 0 ? others : files, signal);
  const lights = labelled.filter(({ role }) => !isCalibration(role));
  if (lights.length === 0) {
    // Whoever gives frames of one kind alone means to stack them.
    if (labelled.every(({ role }) => role === labelled[0].role))
      return { lights: nameFiles(labelled), calibration: given };
    throw new InputError(`The input holds only calibration frames, such as ${labelled[0].name}, and no lights.`);
  }
  const replaced = new Set(given.map(({ role }) => role));
  const found = labelled.filter(({ role }) => isCalibration(role) && !replaced.has(role));
  return { lights: nameFiles(lights), calibration: [...given, ...found.map((file) => ({ ...file, isGiven: false }))] };
}

export interface OneFilter {
  readonly filter?: string;
  readonly usable: readonly ReadableEntry[];
  readonly faults: readonly Fault[];
  readonly warnings: readonly string[];
}

/** Keeps the lights taken through the reference's filter, or else through the commonest one. */
export function keepOneFilter(
  entries: readonly ReadableEntry[],
  files: readonly LabelledFile[],
  reference: Settings['reference'],
): OneFilter {
  const filters = new Map(files.map(({ name, filter }) => [name, filter]));
  const filterOf = ({ name }: Entry): string | undefined =>
    filters.get(name) ?? filters.get(name.replace(/ #\d+$/, ''));
  const known = entries.filter(filterOf);
  if (known.length === 0) return { usable: entries, faults: [], warnings: [] };
  const leader =
    known.find(({ name, number }) => name === reference || number === reference) ??
    commonest(known, (entry) => filterOf(entry)?.toLowerCase() ?? '');
  const filter = filterOf(leader);
  const others = entries.filter((entry) => !isSameFilter(filterOf(entry), filter));
  const usable = entries.filter((entry) => isSameFilter(filterOf(entry), filter));
  const faults = others.map((entry) => ({ entry, cause: `its filter is ${filterOf(entry)}, and not ${filter}` }));
  if (others.length === 0) return { filter, usable, faults, warnings: [] };
  const warning =
    `The lights were taken through several filters. Only ${filter} was used (${counted(usable.length, 'frame')}), and not ` +
    `${listed([...new Set(others.flatMap((entry) => filterOf(entry) ?? []))])}. For another, name one of its frames, as in --reference ${others[0].name}.`;
  return { filter, usable, faults, warnings: [warning] };
}
