// What the inputs hold, found without reading all of their frames.

import { createHash } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import type { InputRecord } from '../../../src-core/report/record.ts';
import { cannotRead, Unreadable } from '../../formats/file-errors.ts';
import { select } from '../../formats/open-stack.ts';
import { openSource } from '../../formats/readers/detect.ts';
import { catalogue, type Entry, type ReadableEntry } from '../../formats/stack/catalogue.ts';
import { countInputChannels } from '../../formats/stack/channels.ts';
import { findInputFiles, type InputFile } from '../../formats/stack/input-files.ts';
import { sortNight } from '../../formats/stack/night.ts';
import { asksForSetting } from '../../protocol/setting-flags.ts';
import type { Recipe } from '../../protocol/state.ts';

/** A fault here is left for the reading itself to report. */
export function channelsOffered(inputs: readonly string[]): Promise<number> {
  return countInputChannels(inputs).catch(() => 1);
}

export async function listFrameFiles({ inputs, settings }: Recipe): Promise<readonly InputFile[]> {
  return (await sortNight((await findInputFiles(inputs)).files, settings)).lights;
}

export async function listEntries(job: Recipe): Promise<Entry[]> {
  return catalogue(await listFrameFiles(job), job.settings);
}

async function decodeOne(entries: readonly ReadableEntry[]): Promise<void> {
  let fault: InputError | undefined;
  for (const source of new Set(entries.map(({ source }) => source))) {
    const own = entries.filter((entry) => entry.source === source);
    for await (const frame of source.read(own.map(({ index }) => index))) {
      if (!(frame instanceof Unreadable)) return;
      fault ??= cannotRead(own[0].name, frame);
    }
  }
  throw fault ?? new InputError(`Cannot read ${entries[0].name}: the file ends before it.`);
}

/** Throws unless a frame of the input can be decoded, or it only waits for a choice, such as of a channel. */
export async function checkReadable(job: Recipe): Promise<void> {
  try {
    await decodeOne(select('the input', await listEntries(job)).usable);
  } catch (error) {
    if (!asksForSetting(error)) throw error;
  }
}

async function isStill(path: string): Promise<boolean> {
  return (await stat(path)).isFile() && (await openSource(path, {})).count === 1;
}

/** Files of one frame each are one stack together. Anything else is a stack alone. */
export async function splitIntoStacks(paths: readonly string[]): Promise<string[][]> {
  const stacks: string[][] = [];
  const stills: string[] = [];
  for (const path of paths) {
    if (!(await isStill(path).catch(() => false))) stacks.push([path]);
    else if (stills.push(path) === 1) stacks.push(stills);
  }
  return stacks;
}

/** One text for the content of all the files, in their order. Null unless each has its hash. */
export function digestOf(inputs: readonly InputRecord[] | undefined): string | null {
  if (!inputs || inputs.some(({ sha256 }) => sha256 === null)) return null;
  return createHash('sha256')
    .update(inputs.map(({ role, sha256 }) => role + sha256).join())
    .digest('hex');
}
