import { rm, writeFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { clearLeftovers, hiddenPath } from './leftovers.ts';

const LONGEST_WAIT_MS = 50;

/**
 * Runs `work` while no other writer, in any process, has the folder. Each leaves a claim and then looks for others, so
 * of two at once at least one steps back. This needs no links, which memory cards and shared drives may lack.
 */
export async function whileLocked(folder: string, work: () => Promise<void>, signal?: AbortSignal): Promise<void> {
  const claim = hiddenPath(folder, 'lock');
  for (;;) {
    signal?.throwIfAborted();
    await writeFile(claim, '');
    try {
      const isContested = (await clearLeftovers(folder)).some((path) => path.endsWith('.lock') && path !== claim);
      if (!isContested) return await work();
    } finally {
      await rm(claim).catch(() => undefined);
    }
    await sleep(Math.random() * LONGEST_WAIT_MS);
  }
}
