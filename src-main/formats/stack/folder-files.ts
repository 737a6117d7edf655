// The files that a folder stands for: its own, and a night's frames in the folders within it.

import { readdir, stat } from 'node:fs/promises';
import { extname, join, resolve } from 'node:path';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import { READABLE_EXTENSIONS } from '../extensions.ts';
import { detectFormat } from '../readers/detect.ts';
import { hasResults, resultNamesIn } from '../result-names.ts';
import { withoutByProducts } from './by-products.ts';
import { type Candidate, findOriginals } from './lesser-copies.ts';
import { compareNaturally } from './natural-order.ts';
import { isCalibration, labelOf, roleOfFolder } from './roles.ts';
import { someOf } from './wording.ts';

export interface Found {
  /** Absolute. */
  readonly paths: readonly string[];
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

interface Listing extends Found {
  readonly folders: readonly string[];
}

/** As in night/M31/lights/Ha. It also ends a loop of links. */
const DEEPEST = 3;
const CALIBRATION_FOLDER = /^cal(ib(ration)?)?s?([-_ ]|$)/i;
const SET_ASIDE =
  /^(bad|fail|reject|discard|trash|thumb|preview|process|registered|calibrated|masters?$)|\.resolvent-data$/i;

export function joinFound(parts: readonly Found[]): Found {
  return {
    paths: parts.flatMap(({ paths }) => paths),
    notes: parts.flatMap(({ notes }) => notes),
    warnings: parts.flatMap(({ warnings }) => warnings),
  };
}

async function classify(folder: string, name: string): Promise<Candidate | 'folder' | 'clutter'> {
  try {
    const entry = await stat(join(folder, name));
    if (!entry.isFile()) return entry.isDirectory() ? 'folder' : 'clutter';
    return { name, format: detectFormat(join(folder, name)) };
  } catch {
    // A file with an image's name was meant as a frame, so the user should hear why it is not one.
    return READABLE_EXTENSIONS.includes(extname(name).slice(1).toLowerCase()) ? { name } : 'clutter';
  }
}

async function listFolder(folder: string, isWanted?: (path: string) => Promise<unknown>): Promise<Listing> {
  const results = await resultNamesIn(folder);
  const names = (await readdir(folder)).filter((name) => !name.startsWith('.') && !results.includes(name));
  names.sort(compareNaturally);
  const kinds = await Promise.all(names.map((name) => classify(folder, name)));
  const candidates: Candidate[] = [];
  for (const kind of kinds)
    if (typeof kind !== 'string' && (!isWanted || (await isWanted(resolve(folder, kind.name))))) candidates.push(kind);
  const originals = await findOriginals(folder, candidates);
  const folders = names.filter((_, index) => kinds[index] === 'folder');
  return { ...originals, paths: originals.names.map((name) => resolve(folder, name)), folders };
}

/** The files in these folders, and below them, that have a role. */
async function labelledIn(root: string, parent: string, folders: readonly string[], depth: number = 1): Promise<Found> {
  const parts: Found[] = [];
  for (const name of folders.filter((name) => !SET_ASIDE.test(name))) {
    const folder = join(parent, name);
    const listing = await listFolder(folder, async (path) => (await labelOf(path, root)).role).catch(
      (error: unknown) => {
        if (roleOfFolder(name)) throw error;
      },
    );
    if (!listing) continue;
    parts.push(listing);
    if (depth < DEEPEST) parts.push(await labelledIn(root, folder, listing.folders, depth + 1));
  }
  return joinFound(parts);
}

async function lightsAmong(paths: readonly string[], root: string): Promise<string[]> {
  const lights: string[] = [];
  for (const path of paths) if (!isCalibration((await labelOf(path, root)).role)) lights.push(path);
  return lights;
}

/** Folders with a role's name are always entered. Others are only if no lights lie nearer, and only for labelled files. */
async function withNight(root: string, own: Listing): Promise<Found> {
  if (own.folders.length === 0) return own;
  const isNamed = (name: string): boolean => roleOfFolder(name) !== undefined || CALIBRATION_FOLDER.test(name);
  const named = await labelledIn(root, root, own.folders.filter(isNamed));
  const [loose, filed] = [await lightsAmong(own.paths, root), await lightsAmong(named.paths, root)];
  if (loose.length + filed.length === 0) {
    const others = own.folders.filter((name) => !isNamed(name));
    return joinFound([own, named, await labelledIn(root, root, others)]);
  }
  const all = joinFound([own, named]);
  // A few images beside a folder of lights are what was made of them.
  const fewer = new Set(loose.length < filed.length ? loose : filed);
  if (fewer.size === 0) return all;
  const warning = `The folder has frames both loose and in a folder of lights. The fewer were not read: ${someOf([...fewer])}.`;
  return { ...all, paths: all.paths.filter((path) => !fewer.has(path)), warnings: [...all.warnings, warning] };
}

export async function findInFolder(folder: string): Promise<Found> {
  const own = await listFolder(folder);
  const { folders } = own;
  const found = await withoutByProducts(await withNight(resolve(folder), own), resolve(folder));
  if (found.paths.length === 0) {
    const example = folders.includes('frames') ? 'frames' : folders[0];
    const hint = example ? `; to read a folder inside it, such as ${example}, name that folder` : '';
    const what = (await hasResults(folder)) ? 'only the results of an earlier run' : 'no images or videos';
    throw new InputError(`The folder ${folder} holds ${what}${hint}.`);
  }
  if (own.paths.length === 0 || !folders.includes('frames')) return found;
  const warning = `The images in ${folder} were read, and not those in ${join(folder, 'frames')}. To read those, name that folder.`;
  return { ...found, warnings: [warning, ...found.warnings] };
}
