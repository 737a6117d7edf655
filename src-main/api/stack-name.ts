import { basename, parse } from 'node:path';
import { isInside } from '../project/stored-paths.ts';

/** A name for files that came without their folder: what their names share, or else the first one's. */
export function nameOfLooseFiles(paths: readonly string[]): string {
  const names = paths.map((path) => parse(path).name).sort();
  const [first, last] = [names[0], names[names.length - 1]];
  let shared = 0;
  while (shared < first.length && first[shared] === last[shared]) shared++;
  const stem = first.slice(0, shared).replace(/[\s_.(-]*\d*$/, '');
  return stem.length >= 4 ? stem : first || basename(paths[0]);
}

/** Null unless they are several uploads, whose folder's name means nothing. */
export function nameOfUploads(inputs: readonly string[], uploadFolder?: string): string | null {
  return uploadFolder && inputs.length > 1 && isInside(uploadFolder, inputs[0]) ? nameOfLooseFiles(inputs) : null;
}
