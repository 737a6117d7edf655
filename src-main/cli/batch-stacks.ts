import { readdir, stat } from 'node:fs/promises';
import { basename, extname, join, resolve } from 'node:path';
import { InputError } from '../../src-core/input-error.ts';
import { READABLE_EXTENSIONS } from '../formats/extensions.ts';
import { compareNaturally } from '../formats/stack/natural-order.ts';
import { isProjectPath } from '../project/project-path.ts';
import { isInside } from '../project/stored-paths.ts';
import { asInputError } from '../system-error.ts';

export interface BatchStack {
  readonly input: string;
  /** The name of its folder of results. */
  readonly name: string;
}

async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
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
  return stacks;
}

/**
 * Each folder, readable file and project within a single input; or, of several inputs, each one. `notStacks` are the
 * results and calibration files, which may lie among the stacks.
 */
export async function listBatchStacks(inputs: readonly string[], notStacks: readonly string[]): Promise<BatchStack[]> {
  const paths = inputs.length === 1 && !isProjectPath(inputs[0]) ? await stacksIn(inputs[0], notStacks) : inputs;
  // A name must not depend on which other stacks there are, or a later run would take one stack's results for
  // another's. So a file keeps its extension.
  const stacks = paths.map((input) => ({ input, name: basename(resolve(input)) }));
  const seen = new Map<string, string>();
  for (const { input, name } of stacks) {
    const twin = seen.get(name.toLowerCase());
    if (twin) throw new InputError(`${twin} and ${input} would share a folder of results: rename one of them.`);
    seen.set(name.toLowerCase(), input);
  }
  return stacks;
}
