// The JSON of a project file. Whatever a release has written, every later one must read.

import * as z from 'zod';
import { compose, type Homography, IDENTITY, invert, toRows } from '../../src-core/image/homography.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { resolveSettings } from '../../src-core/settings/settings.ts';
import { type Presentation, presentationSchema } from './presentation.ts';
import type { Recipe } from './recipe.ts';

/** Format 1 had one result, without the recipe that made it, and no presentation. */
const PROJECT_FORMAT = 2;

export interface Project extends Recipe {
  readonly name: string;
  readonly presentation: Presentation;
  /** The name of the frame that was the reference. */
  readonly reference?: string;
}

export interface ProjectRun {
  readonly id: number;
  /** Holds its result. */
  readonly folder: string;
  /** Absent in format 1, where only the result's report tells of them. */
  readonly made?: { readonly job: Recipe; readonly stoppedEarly: boolean; readonly extended: boolean };
}

/** In the file, paths are relative to its folder, with forward slashes. */
export interface StoredProject {
  readonly project: Project;
  readonly runs: readonly ProjectRun[];
  /** The id of the run on show. */
  readonly shown: number | null;
}

const frameKey = { name: z.string(), number: z.number().int().min(1) };
const row = z.tuple([z.number(), z.number(), z.number()]);
const matrix = z.tuple([row, row, row]).transform((rows): Homography => rows.flat());
const basis = z.object({ frame: z.string(), motion: matrix });
const cut = z.object({ sharpness: z.number().nullable() });
const header = z.object({ application: z.literal('resolvent'), format: z.number().int().min(1) });
const files = z.array(z.string().min(1)).min(1);
const recipe = z.object({
  settings: z.unknown(),
  excluded: z.array(z.object({ ...frameKey, cut: cut.optional() })).default([]),
  motion: z.array(z.object({ ...frameKey, toReference: matrix, basis: basis.optional() })).default([]),
});
const run = recipe.extend({
  id: z.int().min(1),
  result: z.string(),
  /** Absent where they are the project's. */
  files: files.optional(),
  stoppedEarly: z.boolean(),
  extended: z.boolean(),
});
const body = recipe.extend({
  name: z.string(),
  files,
  reference: z.string().optional(),
  presentation: presentationSchema.prefault({}),
  /** The folder of the run on show. */
  result: z.string().nullable().default(null),
  runs: z.array(run).optional(),
});

function formatRecipe({ settings, choices }: Recipe): object {
  const excluded = choices.excluded.map(({ name, number, cut }) => ({ name, number, cut }));
  const motion = choices.motion.map(({ name, number, toReference, basis }) => ({
    name,
    number,
    toReference: toRows(toReference),
    basis: basis && { frame: basis.frame, motion: toRows(basis.motion) },
  }));
  return { settings, excluded, motion };
}

export function formatProject(project: Project, runs: readonly Required<ProjectRun>[], shown: number | null): string {
  const { name, inputs, reference, presentation } = project;
  const stored = {
    application: 'resolvent',
    format: PROJECT_FORMAT,
    name,
    files: inputs,
    ...formatRecipe(project),
    reference,
    presentation,
    result: runs.find(({ id }) => id === shown)?.folder ?? null,
    runs: runs.map(({ id, folder, made: { job, ...ending } }) => ({
      id,
      result: folder,
      files: String(job.inputs) === String(inputs) ? undefined : job.inputs,
      ...formatRecipe(job),
      ...ending,
    })),
  };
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

function parseRecipe({ settings, excluded, motion }: z.output<typeof recipe>, inputs: string[], path: string): Recipe {
  const singular = motion.find(
    ({ toReference, basis }) => ![toReference, basis?.motion ?? IDENTITY].every(isInvertible),
  );
  if (singular)
    throw new InputError(`${path} is damaged: the motion (toReference) of ${singular.name} has no inverse.`);
  const resolved = resolveSettings(settings, (name) => `In ${path}, the setting ${name}`);
  return { inputs, settings: resolved, choices: { excluded, motion } };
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
  const { name, presentation, reference, result } = data;
  const runs: ProjectRun[] =
    data.runs?.map(({ id, result, files = data.files, stoppedEarly, extended, ...rest }) => ({
      id,
      folder: result,
      made: { job: parseRecipe(rest, files, path), stoppedEarly, extended },
    })) ?? (result === null ? [] : [{ id: 1, folder: result }]);
  return {
    project: { name, presentation, reference, ...parseRecipe(data, data.files, path) },
    runs,
    shown: runs.find(({ folder }) => folder === result)?.id ?? null,
  };
}
