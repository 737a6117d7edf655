import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { cp, readdir, readFile, rm, rmdir } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { Result } from '../../src-core/report/result.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import { writeAtomically } from '../formats/atomic-file.ts';
import { makeFolder } from '../formats/make-folder.ts';
import { listInputFiles } from '../formats/open-stack.ts';
import { asInputError } from '../formats/system-error.ts';
import type { FrameChoices } from './frame-choices.ts';
import { formatProject, parseProject } from './project-format.ts';
import { isInside, mapSettingPaths, settingPaths, toStoredPath } from './stored-paths.ts';
import { readStoredResult, writeStoredResult } from './stored-result.ts';

/** All that is needed to repeat a run. Its paths, those in the settings too, are absolute. */
export interface Project {
  readonly name: string;
  readonly inputs: readonly string[];
  readonly settings: Settings;
  readonly choices: FrameChoices;
}

export interface LoadedProject {
  readonly project: Project;
  /** The files that the project names, and that are not there. */
  readonly missing: readonly string[];
  readResult(): Promise<Result | null>;
}

export interface SaveOptions {
  readonly result?: Result | null;
  /** Scratch folders. The project keeps its own copy of the files that it needs from them. */
  readonly copyFrom?: readonly string[];
}

const RESULT_FOLDER = /^result-[0-9a-f]{8}$/;
const MOST_MISSING_NAMED = 10;

async function removeOldResults(dataFolder: string, current: string | null): Promise<void> {
  for (const name of await readdir(dataFolder).catch(() => [])) {
    const folder = join(dataFolder, name);
    if (RESULT_FOLDER.test(name) && folder !== current) await rm(folder, { recursive: true, force: true });
  }
  // This succeeds only if nothing is left in it.
  await rmdir(dataFolder).catch(() => undefined);
}

/**
 * Saves a project, and gives it back with the paths that it now has. What goes beside the file is written under new
 * names before the file itself is replaced, so a save that fails leaves the earlier one whole.
 */
export async function saveProject(path: string, project: Project, options: SaveOptions = {}): Promise<Project> {
  const { result, copyFrom = [] } = options;
  const folder = dirname(resolve(path));
  const dataFolder = `${resolve(path)}-data`;
  const stamp = randomBytes(4).toString('hex');
  const [copyFolder, resultFolder] = [join(dataFolder, `frames-${stamp}`), join(dataFolder, `result-${stamp}`)];

  const copies = new Map<string, string>();
  const lasting = (given: string): string => {
    const source = resolve(given);
    const scratch = copyFrom.findIndex((candidate) => isInside(candidate, source));
    if (scratch < 0) return source;
    const copy = join(copyFolder, scratch > 0 ? String(scratch) : '', relative(copyFrom[scratch], source));
    copies.set(source, copy);
    return copy;
  };
  // Folders are stored as their files, so that a frame that goes missing can be named.
  const inputs = (await listInputFiles(project.inputs)).map(lasting);
  const settings = mapSettingPaths(project.settings, lasting);
  const stored = (target: string): string => toStoredPath(folder, target);

  try {
    await makeFolder(folder);
    for (const [source, copy] of copies) await cp(source, copy, { recursive: true });
    if (result) await writeStoredResult(resultFolder, result);
    const text = formatProject({
      name: project.name,
      files: inputs.map(stored),
      settings: mapSettingPaths(settings, stored),
      choices: project.choices,
      result: result ? stored(resultFolder) : null,
    });
    await writeAtomically(path, text);
  } catch (error) {
    await Promise.allSettled([copyFolder, resultFolder].map((draft) => rm(draft, { recursive: true })));
    throw asInputError(error, `Cannot save ${path}`);
  }
  await removeOldResults(dataFolder, resultFolder);
  return { ...project, inputs, settings };
}

export async function loadProject(path: string): Promise<LoadedProject> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw asInputError(error, `Cannot open ${path}`);
  });
  const stored = parseProject(bytes, path);
  const absolute = (storedPath: string): string => resolve(dirname(path), storedPath);
  const inputs = stored.files.map(absolute);
  const settings = mapSettingPaths(stored.settings, absolute);
  return {
    project: { name: stored.name, inputs, settings, choices: stored.choices },
    missing: [...inputs, ...settingPaths(settings)].filter((file) => !existsSync(file)),
    readResult: async () => (stored.result === null ? null : readStoredResult(absolute(stored.result))),
  };
}

export function missingFilesError(path: string, missing: readonly string[]): InputError {
  const named = missing.slice(0, MOST_MISSING_NAMED).map((file) => relative(dirname(path), file));
  const others = missing.length > named.length ? ` and ${missing.length - named.length} more` : '';
  const count = missing.length === 1 ? 'a file that is' : `${missing.length} files that are`;
  return new InputError(`${basename(path)} needs ${count} missing: ${named.join(', ')}${others}.`);
}
