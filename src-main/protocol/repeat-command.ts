// The command that a report holds, to make its result again.

import { relative, resolve, sep } from 'node:path';
import type { Settings } from '../../src-core/settings/settings.ts';
import { commonFolder, listInputFiles } from '../formats/stack/input-files.ts';
import { listed } from '../formats/stack/wording.ts';
import { isInside, mapSettingPaths, settingPaths } from '../project/stored-paths.ts';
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

/** How a command names the files that a browser uploaded. */
export interface UploadNaming {
  pathOf(path: string): string;
  /** Says where to run the command. Empty if nothing was uploaded. */
  readonly note: string;
}

/**
 * An upload is named as it is in the folder that it came from. Frames of several drops may share their names, so they
 * keep the drops' folders, by which the choices of frames tell them apart.
 */
export function uploadNaming({ inputs, settings }: Repeatable, uploadFolder?: string): UploadNaming {
  const partsOf = (path: string): string[] =>
    uploadFolder && isInside(uploadFolder, path) ? relative(uploadFolder, path).split(sep) : [];
  const dropsOf = (paths: readonly string[]): string[] => [...new Set(paths.flatMap((path) => partsOf(path)[0] ?? []))];
  const drops = dropsOf([...inputs, ...settingPaths(settings)]);
  const keepsDrops = dropsOf(inputs).length > 1;
  const place = keepsDrops
    ? `where each drop's files are in a folder of its name: ${listed(drops)}`
    : 'in the folder that they came from';
  return {
    pathOf: (path) =>
      partsOf(path)
        .slice(keepsDrops ? 0 : 1)
        .join(sep) || path,
    note: drops.length > 0 ? `Files were uploaded, so run it ${place}.` : '',
  };
}

/**
 * For `commandText`. Paths become absolute, so that it runs in any folder, and it writes to a new folder there. The
 * number of threads is left to whoever repeats the run, since it changes no pixel.
 */
export async function repeatCommand(run: Repeatable, uploadFolder?: string): Promise<CommandParts> {
  const paths = run.inputs.map((path) => resolve(path));
  const { pathOf } = uploadNaming(run, uploadFolder);
  const lasting = (path: string): string => pathOf(resolve(path));
  const hasUploads = paths.some((path) => lasting(path) !== path);
  const settings = { ...mapSettingPaths(run.settings, lasting), threads: undefined };
  return { ...run, inputs: hasUploads ? paths.map(lasting) : await shortened(paths), settings, out: 'repeated' };
}
