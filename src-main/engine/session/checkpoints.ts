// Estimates are copied to a scratch folder, so that they outlive the engine's process.

import { readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { Estimate } from './estimate.ts';

/** Copying a larger picture would itself bring the engine nearer to running out of memory. */
const MOST_VALUES = 2 ** 25;
const LEAST_INTERVAL_MS = 2000;
const VALUES_PER_MS = 500;

type Kind = 'live' | 'finished';

export class Checkpoints {
  private writing: Promise<unknown> = Promise.resolve();
  private nextLive = 0;

  constructor(private readonly folder: string) {}

  /** A live estimate is kept now and then, a finished one always. */
  keep(kind: Kind, { summary, mean, std, chains, result }: Estimate): Promise<unknown> {
    const now = performance.now();
    if (mean.data.length > MOST_VALUES || (kind === 'live' && now < this.nextLive)) return this.writing;
    this.nextLive = kind === 'live' ? now + Math.max(LEAST_INTERVAL_MS, mean.data.length / VALUES_PER_MS) : 0;
    const bytes = serialize({ summary, mean, std, chains, result: kind === 'finished' ? result : null });
    const path = join(this.folder, kind);
    this.writing = this.writing
      .then(() => writeFile(`${path}.draft`, bytes))
      .then(() => rename(`${path}.draft`, path))
      // A full disk costs the safety net, not the run.
      .catch(() => undefined);
    return this.writing;
  }

  /** The last finished estimate, and then a later unfinished one, as far as they exist. */
  async recover(): Promise<Estimate[]> {
    const read = (kind: Kind): Promise<Estimate | null> =>
      readFile(join(this.folder, kind))
        .then(deserialize)
        .catch(() => null);
    const [finished, live] = await Promise.all([read('finished'), read('live')]);
    const later = live && live.summary.id > (finished?.summary.id ?? 0) ? live : null;
    const estimates = [finished, later].filter((estimate) => estimate !== null);
    for (const estimate of estimates) {
      estimate.summary = {
        ...estimate.summary,
        hasSampler: false,
        status: estimate.result ? 'finished' : 'interrupted',
      };
    }
    return estimates;
  }
}
