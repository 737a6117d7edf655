// The shells of Windows pass *.png on as it is.

import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { compareNaturally } from './stack/natural-order.ts';

const WILDCARD = /[*?]/;

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort(compareNaturally);
  } catch {
    return [];
  }
}

function matches(pattern: string): string[] {
  if (!WILDCARD.test(pattern) || dirname(pattern) === pattern) return existsSync(pattern) ? [pattern] : [];
  const last = basename(pattern);
  const source = last
    .replace(/[\\^$.+()[\]{}|]/g, '\\$&')
    .replace(/\?/g, '.')
    .replace(/\*+/g, '.*');
  const expression = new RegExp(`^${source}$`, process.platform === 'win32' ? 'isu' : 'su');
  const fits = (name: string): boolean => expression.test(name) && name.startsWith('.') === last.startsWith('.');
  return matches(dirname(pattern)).flatMap((folder) =>
    namesIn(folder)
      .filter(fits)
      .map((name) => join(folder, name)),
  );
}

/** A word that names a file, or matches none, stays as it is. */
export function expandWildcards(words: readonly string[]): string[] {
  return words.flatMap((word) => {
    const found = existsSync(word) ? [] : matches(word);
    return found.length > 0 ? found : [word];
  });
}
