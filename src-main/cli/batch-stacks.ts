import { readdir, stat } from 'node:fs/promises';
import { basename, extname, join, resolve } from 'node:path';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { READABLE_EXTENSIONS } from '../formats/extensions.ts';
import { compareNaturally } from '../formats/stack/natural-order.ts';
import { isCalibration, roleOfFolder } from '../formats/stack/roles.ts';
import { asInputError } from '../formats/system-error.ts';
import { isProjectPath } from '../project/project-path.ts';
import { isInside } from '../project/stored-paths.ts';

export interface BatchStack {
  readonly input: string;
  /** The name of its folder of results. */
  readonly name: string;
}

async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}

async function isCalibrationFolder(path: string): Promise<boolean> {
  return isCalibration(roleOfFolder(basename(path))) && (await isFolder(path));
}

/** The folders of darks, flats and biases that lie beside a stack in the batch's folder. A project names its own. */
export async function sharedCalibration(stack: string, [folder, ...more]: readonly string[]): Promise<string[]> {
  const isWhole = more.length > 0 || resolve(stack) === resolve(folder);
  if (isWhole || isProjectPath(stack) || (await isCalibrationFolder(stack))) return [];
  const shared: string[] = [];
  for (const name of await readdir(folder)) {
    const path = join(folder, name);
    if ((await isCalibrationFolder(path)) && (await readdir(path)).length > 0) shared.push(path);
  }
  return shared;
}

async function stacksIn(folder: string, notStacks: readonly string[]): Promise<string[]> {
  const names = await readdir(folder).catch((error: unknown) => {
    throw asInputError(error, `Cannot read the folder of stacks ${folder}`);
  });
  const stacks: string[] = [];
  for (const name of names.sort(compareNaturally)) {
    const path = join(folder, name);
    const isProjectData = isProjectPath(name.replace(/-data$/, '')) && !isProjectPath(name);
    if (name.startsWith('.') || isProjectData || notStacks.some((other) => isInside(path, other))) continue;
    const readable = READABLE_EXTENSIONS.includes(extname(name).slice(1).toLowerCase());
    if (readable || isProjectPath(name) || (await isFolder(path))) stacks.push(path);
  }
  if (stacks.length === 0) throw new InputError(`${folder} holds no stacks: no folder, video, image file or project.`);
  const others: string[] = [];
  for (const path of stacks) if (!(await isCalibrationFolder(path))) others.push(path);
  if (others.length === 0 || others.length === stacks.length) return stacks;
  // Folders of lights, darks and flats are one night, and not a stack each.
  return others.length === 1 && roleOfFolder(basename(others[0])) === 'light' ? [folder] : others;
}

/**
 * Each folder, readable file and project within a single folder; otherwise each input. `notStacks` are the
 * results and calibration files, which may lie among the stacks.
 */
export async function listBatchStacks(inputs: readonly string[], notStacks: readonly string[]): Promise<BatchStack[]> {
  const isFile = (await stat(inputs[0]).catch(() => undefined))?.isFile();
  const paths = inputs.length === 1 && !isFile ? await stacksIn(inputs[0], notStacks) : inputs;
  // A file keeps its extension, so that moon.avi and moon.ser get a folder each whether or not both are there yet.
  const areDistinct = (names: string[]): boolean =>
    new Set(names.map((name) => name.toLowerCase())).size === names.length;
  const own = paths.map((path) => basename(resolve(path)));
  const withParents = paths.map((path, index) => `${basename(resolve(path, '..'))}-${own[index]}`);
  const names = [own, withParents].find(areDistinct);
  if (!names) throw new InputError('Two of the stacks have one name, and would share a folder of results: rename one.');
  return Promise.all(
    paths.map(async (path, index) => {
      // This is how `simulate` lays a stack out, with the true image beside the frames.
      const frames = join(path, 'frames');
      return { input: (await isFolder(frames)) ? frames : path, name: names[index] };
    }),
  );
}
