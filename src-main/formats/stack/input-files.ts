// From the paths that the user gave to the files that hold frames.

import { stat } from 'node:fs/promises';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import { cannotRead, Unreadable } from '../file-errors.ts';
import { type Found, findInFolder, joinFound } from './folder-files.ts';
import { compareNaturally } from './natural-order.ts';

export interface InputFile {
  /** Absolute. */
  readonly path: string;
  /** The shortest end of the path that tells the files apart. */
  readonly name: string;
}

async function find(input: string): Promise<Found> {
  if (input === '') throw new InputError('An input path is empty.');
  try {
    const entry = await stat(input);
    if (entry.isDirectory()) return await findInFolder(input);
    if (!entry.isFile()) throw new Unreadable('it is neither a file nor a folder');
    return { paths: [resolve(input)], notes: [], warnings: [] };
  } catch (error) {
    throw cannotRead(input, error);
  }
}

export function commonFolder(paths: readonly string[]): string {
  let folder = dirname(paths[0]);
  while (folder !== dirname(folder) && !paths.every((path) => path.startsWith(folder + sep))) folder = dirname(folder);
  return folder;
}

export function nameFiles<File extends { readonly path: string }>(files: readonly File[]): (File & InputFile)[] {
  const paths = files.map(({ path }) => path);
  const areDistinct = new Set(paths.map((path) => basename(path))).size === paths.length;
  const folder = areDistinct ? '' : commonFolder(paths);
  return files.map((file) => ({ ...file, name: areDistinct ? basename(file.path) : relative(folder, file.path) }));
}

export interface InputFiles extends Omit<Found, 'paths'> {
  /** In natural order, each once. A night's calibration frames are among them. */
  readonly files: readonly InputFile[];
  /** What to call the whole. */
  readonly name: string;
}

export async function findInputFiles(inputs: readonly string[]): Promise<InputFiles> {
  if (inputs.length === 0) throw new InputError('No input was given: name some images, a folder or a video.');
  const parts: Found[] = [];
  for (const input of inputs) parts.push(await find(input));
  const { paths: found, notes, warnings } = joinFound(parts);
  const paths = [...new Set(found)].sort(compareNaturally);
  const folder = commonFolder(paths);
  return {
    files: nameFiles(paths.map((path) => ({ path }))),
    name: basename(inputs.length === 1 ? resolve(inputs[0]) : folder) || folder,
    notes,
    warnings,
  };
}

/** The absolute paths of the files that `openStack` reads, in natural order. */
export async function listInputFiles(inputs: readonly string[]): Promise<string[]> {
  return (await findInputFiles(inputs)).files.map(({ path }) => path);
}
