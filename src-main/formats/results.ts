import type { BigIntStats } from 'node:fs';
import { lstat, mkdtemp, rmdir, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { Stack } from '../../src-core/image/stack.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { Result } from '../../src-core/run/result.ts';
import { writeTogether } from './atomic-file.ts';
import { formatChains } from './chains-csv.ts';
import { allFinished } from './concurrency.ts';
import { resultImage } from './export-picture.ts';
import { cannotWrite, Unreadable } from './file-errors.ts';
import { hasResults, RESULT_FILES } from './result-names.ts';
import { viewingScaling } from './scaling.ts';
import { listInputFiles } from './stack/input-files.ts';
import { colourMapImage, colourMapTop } from './writers/colour-map-image.ts';
import { UNSCALED } from './writers/output-image.ts';
import { encodePng } from './writers/png.ts';
import { encodeTiff } from './writers/tiff.ts';

export { hasResults };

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

/** Writes all six files or none, so earlier results stay whole if anything fails. */
export async function writeResults(
  folder: string,
  { mean, std, chains, report }: Result,
  { stack, force = false, signal }: { stack: Stack; force?: boolean; signal?: AbortSignal },
): Promise<void> {
  const started = performance.now();
  await checkNames(folder, { force });
  const { bits, ...scaling } = viewingScaling(mean, stack);
  const top = colourMapTop(std);
  const meanImage = resultImage(mean, { kind: 'mean', bits, stack, report }, scaling);
  await writeTogether(async (batch) => {
    const add = (name: (typeof RESULT_FILES)[number], content: Parameters<typeof batch.add>[1]): Promise<void> =>
      batch.add(join(folder, name), content);
    await allFinished([
      add('mean.tif', encodeTiff(resultImage(mean, { kind: 'mean', bits: 32, stack, report }, UNSCALED))),
      add('std.tif', encodeTiff(resultImage(std, { kind: 'std', bits: 32, stack, report }, UNSCALED))),
      add('mean.png', encodePng(meanImage)),
      add('std.png', encodePng({ ...colourMapImage(std, top, false), pixelSize: meanImage.pixelSize })),
      add('chains.csv', formatChains(chains)),
    ]);
    const seconds = { ...report.seconds, writing: Math.round(performance.now() - started) / 1000 };
    const previews = { mean: scaling, std: { low: 0, high: top } };
    await add('report.json', `${JSON.stringify({ ...report, previews, seconds }, null, 2)}\n`);
  }, signal);
}
