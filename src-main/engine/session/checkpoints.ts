// Estimates are copied to a scratch folder, so that they outlive the engine's process.

import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { Stack } from '../../../src-core/image/stack.ts';
import type { Estimate } from './estimate.ts';

/** Copying a larger picture would itself bring the engine nearer to running out of memory. */
const MOST_VALUES = 2 ** 25;
const LEAST_INTERVAL_MS = 2000;
const VALUES_PER_MS = 500;

export class Checkpoints {
  private writing: Promise<unknown> = Promise.resolve();
  private nextLive = 0;

  constructor(private readonly folder: string) {}

  /** It is kept only now and then, unless it is the run's first that is more than the enlarged frame. */
  keepLive(estimate: Estimate, isFirst: boolean): void {
    const [now, values] = [performance.now(), estimate.mean.data.length];
    if (values > MOST_VALUES || (now < this.nextLive && !isFirst)) return;
    this.nextLive = now + Math.max(LEAST_INTERVAL_MS, values / VALUES_PER_MS);
    void this.write('live', { ...estimate, result: null });
  }

  async keepFinished(estimate: Estimate): Promise<void> {
    this.nextLive = 0;
    if (estimate.mean.data.length <= MOST_VALUES) await this.write(`run-${estimate.summary.id}`, estimate);
  }

  /** For results that came without frames of their own. */
  keepStack(stack: Stack): Promise<unknown> {
    return this.write('stack', stack);
  }

  forget(id: number): void {
    this.writing = this.writing.then(() => rm(join(this.folder, `run-${id}`))).catch(() => undefined);
  }

  /** The run as it last ended, or else as far as it had come. */
  async recover(id: number): Promise<Estimate | null> {
    const estimate = (await this.read<Estimate>(`run-${id}`)) ?? (await this.read<Estimate>('live'));
    if (estimate?.summary.id !== id) return null;
    const status = estimate.result ? 'finished' : 'interrupted';
    return { ...estimate, summary: { ...estimate.summary, hasSampler: false, status } };
  }

  recoverStack(): Promise<Stack | null> {
    return this.read('stack');
  }

  private read<Thing>(name: string): Promise<Thing | null> {
    return readFile(join(this.folder, name))
      .then(deserialize)
      .catch(() => null);
  }

  private write(name: string, thing: unknown): Promise<unknown> {
    const bytes = serialize(thing);
    const [path, draft] = [name, `${name}.draft`].map((file) => join(this.folder, file));
    this.writing = this.writing
      .then(() => writeFile(draft, bytes))
      .then(() => rename(draft, path))
      // A full disk costs the safety net, not the run.
      .catch(() => rm(draft).catch(() => undefined));
    return this.writing;
  }
}
