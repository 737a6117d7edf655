// The command that a report holds, to make its result again.

import { relative, resolve, sep } from 'node:path';
import type { Settings } from '../../src-core/settings/settings.ts';
import { commonFolder, listInputFiles } from '../formats/stack/input-files.ts';
import { isInside, mapSettingPaths } from '../project/stored-paths.ts';
import type { CommandParts } from './command-text.ts';

/** More files than this are named by their folder, where that holds just them. */
const MOST_FILES_NAMED = 12;

export interface Repeatable extends Pick<CommandParts, 'command' | 'inputs' | 'options'> {
  readonly settings: Settings;
}

async function shortened(paths: readonly string[]): Promise<readonly string[]> {
  if (paths.length <= MOST_FILES_NAMED) return paths;
  const [folder, given] = [commonFolder(paths), new Set(paths)];
  const held = await listInputFiles([folder]).catch(() => []);
  return held.length === given.size && held.every((path) => given.has(path)) ? [folder] : paths;
}

/** An upload is named as it is in the folder that it came from. */
export function originalPath(path: string, uploadFolder?: string): string {
  return uploadFolder && isInside(uploadFolder, path)
    ? relative(uploadFolder, path).split(sep).slice(1).join(sep)
    : path;
}

/**
 * For `commandText`. Paths become absolute, so that it runs in any folder, and it writes to a new folder there. The
 * number of threads is left to whoever repeats the run, since it changes no pixel.
 */
export async function repeatCommand(run: Repeatable, uploadFolder?: string): Promise<CommandParts> {
  const paths = run.inputs.map((path) => resolve(path));
  const lasting = (path: string): string => originalPath(resolve(path), uploadFolder);
  const hasUploads = paths.some((path) => lasting(path) !== path);
  const settings = { ...mapSettingPaths(run.settings, lasting), threads: undefined };
  return { ...run, inputs: hasUploads ? paths.map(lasting) : await shortened(paths), settings, out: 'repeated' };
}
