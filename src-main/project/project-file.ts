import { existsSync, statSync } from 'node:fs';
import { readdir, readFile, rm, rmdir } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { Result } from '../../src-core/report/result.ts';
import { writeAtomically } from '../formats/atomic-file.ts';
import { makeFolder } from '../formats/make-folder.ts';
import { listInputFiles } from '../formats/open-stack.ts';
import { asInputError } from '../formats/system-error.ts';
import { type Copies, newFolderIn, OwnCopies } from './own-copies.ts';
import { formatProject, type Project, type ProjectRun, parseProject, type StoredProject } from './project-format.ts';
import type { Recipe } from './recipe.ts';
import { mapRecipePaths, settingPaths, toStoredPath } from './stored-paths.ts';
import { writeStoredResult } from './stored-result.ts';

export interface LoadedProject extends StoredProject {
  /** The files that the project names, and that are not there. */
  readonly missing: readonly string[];
}

export interface RunToSave extends Required<Omit<ProjectRun, 'folder'>> {
  readonly result: Result;
}

export interface SaveOptions {
  readonly runs?: readonly RunToSave[];
  readonly shown?: number | null;
  /** Scratch folders. The project keeps its own copy of the files that it needs from them. */
  readonly copyFrom?: readonly string[];
  /** What the last save of the same work copied, and need not be copied again. */
  readonly copies?: Copies;
}

export interface Saved {
  /** Of each run's result, in their order. */
  readonly folders: readonly string[];
  readonly copies: Copies;
}

const RESULT_FOLDER = /^result-[0-9a-f]{8}$/;
const MOST_MISSING_NAMED = 10;

/** Folders are stored as their files, so that a frame that goes missing can be named. */
async function withFilesListed<Job extends Recipe>(job: Job): Promise<Job> {
  const hasFolders = job.inputs.some((input) => statSync(input, { throwIfNoEntry: false })?.isDirectory());
  return hasFolders ? { ...job, inputs: await listInputFiles(job.inputs) } : job;
}

async function remove(folders: readonly string[], dataFolder: string): Promise<void> {
  await Promise.allSettled(folders.map((folder) => rm(folder, { recursive: true, force: true })));
  // This succeeds only if nothing is left in it.
  await rmdir(dataFolder).catch(() => undefined);
}

/**
 * What goes beside the file is written under new names before the file itself is replaced, so a save that fails leaves
 * the earlier one whole, and nothing else.
 */
export async function saveProject(path: string, given: Project, options: SaveOptions = {}): Promise<Saved> {
  const { runs = [], shown = null, copyFrom = [], copies = {} } = options;
  const home = dirname(resolve(path));
  const dataFolder = `${resolve(path)}-data`;
  const own = new OwnCopies(dataFolder, copyFrom, copies);
  const folders = runs.map(() => newFolderIn(dataFolder, 'result'));
  const stored = (target: string): string => toStoredPath(home, own.placeOf(target));
  try {
    const project = await withFilesListed(given);
    const jobs = await Promise.all(runs.map(({ made }) => withFilesListed(made.job)));
    await makeFolder(home);
    await own.secure([...new Set([project, ...jobs].flatMap(({ inputs }) => inputs))]);
    for (const file of new Set([project, ...jobs].flatMap(({ settings }) => settingPaths(settings))))
      await own.secure([file]);
    for (const [index, { result }] of runs.entries()) await writeStoredResult(folders[index], result);
    const listed = runs.map(({ id, made }, index) => ({
      id,
      folder: stored(folders[index]),
      made: { ...made, job: mapRecipePaths(jobs[index], stored) },
    }));
    await writeAtomically(path, formatProject(mapRecipePaths(project, stored), listed, shown));
  } catch (error) {
    await remove([...own.begun, ...folders], dataFolder);
    throw asInputError(error, `Cannot save ${path}`);
  }
  const results = (await readdir(dataFolder).catch(() => []))
    .filter((name) => RESULT_FOLDER.test(name))
    .map((name) => join(dataFolder, name));
  await remove([...own.superseded, ...results.filter((folder) => !folders.includes(folder))], dataFolder);
  return { folders, copies: own.copies };
}

export async function loadProject(path: string): Promise<LoadedProject> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw asInputError(error, `Cannot open ${path}`);
  });
  const stored = parseProject(bytes, path);
  const absolute = (storedPath: string): string => resolve(dirname(path), storedPath);
  const project = mapRecipePaths(stored.project, absolute);
  const runs = stored.runs.map(({ id, folder, made }) => ({
    id,
    folder: absolute(folder),
    made: made && { ...made, job: mapRecipePaths(made.job, absolute) },
  }));
  const missing = [...project.inputs, ...settingPaths(project.settings)].filter((file) => !existsSync(file));
  return { project, runs, shown: stored.shown, missing };
}

export function missingFilesError(path: string, missing: readonly string[]): InputError {
  const named = missing.slice(0, MOST_MISSING_NAMED).map((file) => relative(dirname(path), file));
  const others = missing.length > named.length ? ` and ${missing.length - named.length} more` : '';
  const count = missing.length === 1 ? 'a file that is' : `${missing.length} files that are`;
  return new InputError(`${basename(path)} needs ${count} missing: ${named.join(', ')}${others}.`);
}
