// The JSON of a project file. Whatever a release has written, every later one must read.

import * as z from 'zod';
import { compose, type Homography, IDENTITY, invert } from '../../src-core/image/homography.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { resolveSettings, type Settings } from '../../src-core/settings/settings.ts';
import type { FrameChoices } from './frame-choices.ts';

const PROJECT_FORMAT = 1;

/** Paths are relative to the project file's folder, with forward slashes. */
export interface StoredProject {
  readonly name: string;
  readonly files: readonly string[];
  readonly settings: Settings;
  readonly choices: FrameChoices;
  /** The folder that holds the last result. */
  readonly result: string | null;
}

const frameKey = { name: z.string(), number: z.number().int().min(1) };
const row = z.tuple([z.number(), z.number(), z.number()]);
const header = z.object({ application: z.literal('resolvent'), format: z.number().int().min(1) });
const body = z.object({
  name: z.string(),
  files: z.array(z.string().min(1)).min(1),
  settings: z.unknown(),
  excluded: z.array(z.object(frameKey)).default([]),
  motion: z.array(z.object({ ...frameKey, toReference: z.tuple([row, row, row]) })).default([]),
  result: z.string().nullable().default(null),
});

export function formatProject({ name, files, settings, choices, result }: StoredProject): string {
  const excluded = choices.excluded.map(({ name, number }) => ({ name, number }));
  const motion = choices.motion.map(({ name, number, toReference }) => ({
    name,
    number,
    toReference: [0, 3, 6].map((start) => toReference.slice(start, start + 3)),
  }));
  const stored = { application: 'resolvent', format: PROJECT_FORMAT, name, files, settings, excluded, motion, result };
  return `${JSON.stringify(stored, null, 2)}\n`;
}

function parseJson(bytes: Uint8Array, path: string): unknown {
  // Editors on Windows may save with a byte-order mark, which the decoder drops, or as UTF-16.
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  try {
    return JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch (error) {
    throw new InputError(`${path} is not a Resolvent project: it is not valid JSON (${(error as Error).message}).`);
  }
}

export function isInvertible(map: Homography): boolean {
  return compose(map, invert(map)).every((entry, index) => Math.abs(entry - IDENTITY[index]) < 1e-3);
}

export function parseProject(bytes: Uint8Array, path: string): StoredProject {
  const json = parseJson(bytes, path);
  const { data: head } = header.safeParse(json);
  if (!head)
    throw new InputError(`${path} is not a Resolvent project: it lacks "application": "resolvent" or a format number.`);
  if (head.format > PROJECT_FORMAT) {
    throw new InputError(
      `${path} was saved by a newer Resolvent (format ${head.format}; this one reads up to ${PROJECT_FORMAT}), so update to open it.`,
    );
  }
  const { data, error } = body.safeParse(json);
  if (!data)
    throw new InputError(`${path} is damaged: its field ${error.issues[0].path.join('.')} is missing or wrong.`);
  const settings = resolveSettings(data.settings, (name) => `In ${path}, the setting ${name}`);
  const motion = data.motion.map(({ toReference: [top, middle, bottom], ...key }) => ({
    ...key,
    toReference: [...top, ...middle, ...bottom] as const,
  }));
  const singular = motion.find(({ toReference }) => !isInvertible(toReference));
  if (singular)
    throw new InputError(`${path} is damaged: the motion (toReference) of ${singular.name} has no inverse.`);
  return {
    name: data.name,
    files: data.files,
    settings,
    choices: { excluded: data.excluded, motion },
    result: data.result,
  };
}
