import type { BigIntStats } from 'node:fs';
import { lstat, mkdtemp, rmdir, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { FileContent } from './atomic-file.ts';
import { writeTogether } from './atomic-file.ts';
import { cannotWrite, Unreadable } from './file-errors.ts';
import { RESULT_FILES, resultNamesIn } from './result-names.ts';
import { listInputFiles } from './stack/input-files.ts';

function statOf(path: string): Promise<BigIntStats | null> {
  return stat(path, { bigint: true }).catch(() => null);
}

/** Compares files and not names, so that links and letter case cannot hide an input. */
export async function checkNotAnInput(path: string, inputs: readonly string[]): Promise<void> {
  const target = await statOf(path);
  if (!target) return;
  for (const input of inputs) {
    for (const file of await listInputFiles([input]).catch(() => [])) {
      const other = await statOf(file);
      if (file === resolve(path) || (target.ino !== 0n && other?.ino === target.ino && other.dev === target.dev)) {
        throw new InputError(`Cannot write to ${path}: it is one of the inputs, so choose another place.`);
      }
    }
  }
}

export interface OutputCheck {
  readonly force?: boolean;
  readonly inputs?: readonly string[];
  /** The files that will be written. A reconstruction's by default. */
  readonly names?: readonly string[];
}

async function checkNames(folder: string, { force, inputs = [], names = RESULT_FILES }: OutputCheck): Promise<void> {
  for (const name of names) {
    const path = join(folder, name);
    const existing = await lstat(path).catch(() => null);
    if (!existing) continue;
    if (existing.isDirectory()) throw cannotWrite(path, { code: 'EISDIR' });
    await checkNotAnInput(path, inputs);
    if (!force)
      throw new InputError(
        `${folder} already holds ${name}: choose another folder, or replace the results with --force.`,
      );
  }
}

/** Only trying shows whether a folder takes files. The trial is made in the nearest one that exists, and removed. */
async function checkWritable(folder: string): Promise<void> {
  try {
    const existing = await stat(folder);
    if (!existing.isDirectory()) throw new Unreadable('it is a file, not a folder');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT' || dirname(folder) === folder) throw error;
    if (await lstat(folder).catch(() => null)) throw new Unreadable('it is a link to a place that does not exist');
    return checkWritable(dirname(folder));
  }
  const trial = await mkdtemp(join(folder, '.resolvent-')).catch((error) => {
    throw error.code === 'ENOENT' ? new Unreadable('no files can be made there') : error;
  });
  await rmdir(trial);
}

/** Refuses, before any long work, a folder that the results could not be written to. It leaves nothing behind. */
export async function checkOutputFolder(folder: string, check: OutputCheck = {}): Promise<void> {
  if (folder === '') throw new InputError('The output folder has an empty name.');
  await checkWritable(resolve(folder)).catch((error) => {
    throw cannotWrite(folder, error);
  });
  await checkNames(folder, check);
}

export type AddResult = (name: (typeof RESULT_FILES)[number], content: FileContent) => Promise<void>;

/** Writes all of a result's files or none. Those of an earlier result that this one lacks go with the rest of it. */
export async function writeResultFolder(
  folder: string,
  { force, signal }: { force: boolean; signal?: AbortSignal },
  write: (add: AddResult) => Promise<unknown>,
): Promise<void> {
  await checkNames(folder, { force });
  await writeTogether((batch) => {
    const names: string[] = [];
    // Another run may have filled the folder in the meantime.
    batch.checkLast(async () => {
      await checkNames(folder, { force, names });
      for (const name of await resultNamesIn(folder)) batch.remove(join(folder, name));
    });
    return write((name, content) => {
      names.push(name);
      return batch.add(join(folder, name), content);
    });
  }, signal);
}
