// What a smart telescope or a capture program leaves among its frames: those that it rejected, and its own stacks.

import { basename } from 'node:path';
import type { Found } from './folder-files.ts';
import { isCalibration, labelOf } from './roles.ts';
import { someOf } from './wording.ts';

const REJECTED = /^(failed|rejected|reject|bad)[-_ ]+|[-_ ]+(failed|rejected|reject|bad)(?=\.[^_ -]*$)/i;
const STACKED =
  /(^|[-_ ])(stacked|live[-_ ]?stack|autosave|integration|master[-_ ]?light)(?![a-z])|^stack_\d+(bits|frames)/i;

const shapeOf = (name: string): string => name.replace(/[-+]?\d[\d.]*/g, '#');

/** A name alone proves nothing: the town may be Bad Ems. Without its mark, it must look like the names beside it. */
function rejectedAmong(paths: readonly string[]): string[] {
  const names = paths.map((path) => basename(path));
  const shapes = new Set(names.filter((name) => !REJECTED.test(name)).map(shapeOf));
  return paths.filter((_, at) => REJECTED.test(names[at]) && shapes.has(shapeOf(names[at].replace(REJECTED, ''))));
}

/** Whoever has nothing but stacks means to combine them. Stacked calibration frames are masters. */
async function stacksAmong(paths: readonly string[], root: string): Promise<string[]> {
  if (!paths.some((path) => STACKED.test(basename(path)))) return [];
  const [stacks, frames]: string[][] = [[], []];
  for (const path of paths)
    if (!isCalibration((await labelOf(path, root)).role)) (STACKED.test(basename(path)) ? stacks : frames).push(path);
  return frames.length > 1 && frames.length >= stacks.length ? stacks : [];
}

export async function withoutByProducts(found: Found, root: string): Promise<Found> {
  const [rejected, stacks] = [rejectedAmong(found.paths), await stacksAmong(found.paths, root)];
  const note = (what: string, paths: readonly string[]): string[] =>
    paths.length > 0 ? [`${what} were passed over: ${someOf(paths.map((path) => basename(path)))}.`] : [];
  const dropped = new Set([...rejected, ...stacks]);
  return {
    ...found,
    paths: found.paths.filter((path) => !dropped.has(path)),
    notes: [...found.notes, ...note('Frames that are named as rejected', rejected), ...note('Finished stacks', stacks)],
  };
}
