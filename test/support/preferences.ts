import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** For tests of the work around a run, which is made as cheap as can be. */
export const QUICK = {
  threads: 1,
  preset: 'fast',
  prior: 'gradient',
  samples: 2,
  burnIn: 1,
  chains: 1,
  motion: 'translation',
};

/** Makes `folder` hold preferences that remember these settings. */
export function remembering(folder, settings) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'preferences.json'), JSON.stringify({ settings }));
  return folder;
}
