// From the paths that the user gave to the files that hold frames.

import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, extname, join, relative, resolve, sep } from 'node:path';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import { READABLE_EXTENSIONS } from '../extensions.ts';
import { CameraRaw, cannotRead, Unreadable } from '../file-errors.ts';
import { detectFormat } from '../readers/detect.ts';
import { hasResults, RESULT_FILES } from '../result-names.ts';
import { compareNaturally } from './natural-order.ts';

export interface InputFile {
  /** Absolute. */
  readonly path: string;
  /** The shortest end of the path that tells the files apart. */
  readonly name: string;
}

interface Found {
  readonly paths: readonly string[];
  readonly warnings: readonly string[];
}

type EntryKind = 'still' | 'video' | 'raw' | 'folder' | 'clutter';

async function classify(path: string): Promise<EntryKind> {
  try {
    const entry = await stat(path);
    if (!entry.isFile()) return entry.isDirectory() ? 'folder' : 'clutter';
    return detectFormat(path) === 'video' ? 'video' : 'still';
  } catch (error) {
    if (error instanceof CameraRaw) return 'raw';
    // A file with an image's name was meant as a frame, so the user should hear why it is not one.
    return READABLE_EXTENSIONS.includes(extname(path).slice(1).toLowerCase()) ? 'still' : 'clutter';
  }
}

/** Subfolders are never entered, so an output folder inside the input is not read on the next run. */
async function findInFolder(folder: string): Promise<Found> {
  const results: readonly string[] = (await hasResults(folder)) ? RESULT_FILES : [];
  const names = (await readdir(folder)).filter((name) => !name.startsWith('.') && !results.includes(name));
  names.sort(compareNaturally);
  const kinds = await Promise.all(names.map((name) => classify(join(folder, name))));
  const [stills, videos, raws, folders] = ['still', 'video', 'raw', 'folder'].map((kind) =>
    names.filter((_, index) => kinds[index] === kind),
  );
  // Phones put a short clip beside each photograph.
  const skipsVideos = stills.length > 1 && videos.length > 0;
  const chosen = skipsVideos ? stills : [...stills, ...videos];
  if (chosen.length === 0) {
    if (raws.length > 0) throw cannotRead(join(folder, raws[0]), new CameraRaw());
    const hint =
      folders.length > 0
        ? `; to read a folder inside it, such as ${folders.includes('frames') ? 'frames' : folders[0]}, name that folder`
        : '';
    const what = results.length > 0 ? 'only the results of an earlier run' : 'no images or videos';
    throw new InputError(`The folder ${folder} holds ${what}${hint}.`);
  }
  const warnings = [];
  if (stills.length > 0 && folders.includes('frames')) {
    warnings.push(
      `The images in ${folder} were read, and not those in ${join(folder, 'frames')}. To read those, name that folder.`,
    );
  }
  if (skipsVideos) warnings.push(`The folder's images were read, and not its videos, such as ${videos[0]}.`);
  if (raws.length > 0)
    warnings.push(`Camera RAW files, such as ${raws[0]}, were not read. Convert them to 16-bit TIFF to use them.`);
  return { paths: chosen.map((name) => resolve(folder, name)), warnings };
}

async function find(input: string): Promise<Found> {
  if (input === '') throw new InputError('An input path is empty.');
  try {
    const entry = await stat(input);
    if (entry.isDirectory()) return await findInFolder(input);
    if (!entry.isFile()) throw new Unreadable('it is neither a file nor a folder');
    return { paths: [resolve(input)], warnings: [] };
  } catch (error) {
    throw cannotRead(input, error);
  }
}

function commonFolder(paths: readonly string[]): string {
  let folder = dirname(paths[0]);
  while (folder !== dirname(folder) && !paths.every((path) => path.startsWith(folder + sep))) folder = dirname(folder);
  return folder;
}

export interface InputFiles {
  /** In natural order, each once. */
  readonly files: readonly InputFile[];
  /** What to call the whole. */
  readonly name: string;
  readonly warnings: readonly string[];
}

export async function findInputFiles(inputs: readonly string[]): Promise<InputFiles> {
  if (inputs.length === 0) throw new InputError('No input was given: name some images, a folder or a video.');
  const found: Found[] = [];
  for (const input of inputs) found.push(await find(input));
  const paths = [...new Set(found.flatMap(({ paths }) => paths))].sort(compareNaturally);
  const folder = commonFolder(paths);
  const areDistinct = new Set(paths.map((path) => basename(path))).size === paths.length;
  return {
    files: paths.map((path) => ({ path, name: areDistinct ? basename(path) : relative(folder, path) })),
    name: basename(inputs.length === 1 ? resolve(inputs[0]) : folder) || folder,
    warnings: found.flatMap(({ warnings }) => warnings),
  };
}

/** The absolute paths of the files that `openStack` reads, in its order. */
export async function listInputFiles(inputs: readonly string[]): Promise<string[]> {
  return (await findInputFiles(inputs)).files.map(({ path }) => path);
}
