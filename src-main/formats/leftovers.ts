// Hidden files that a write uses on its way. Their names say whose they are, so that those of a killed run can go.

import { createHash, randomBytes } from 'node:crypto';
import { unlinkSync } from 'node:fs';
import { lstat, readdir, rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';

/** A draft, a writer's claim on a folder, or a replaced file, which is kept until all the new ones are in place. */
type Kind = 'part' | 'lock' | 'old';

const COMPUTER = createHash('sha256').update(hostname()).digest('hex').slice(0, 8);
const NAME = /^\.resolvent-(?:(?<computer>[0-9a-f]{8})-(?<pid>\d+)-)?[0-9a-f]{12}\.(?<kind>part|lock|old)$/;
/** Only its age tells whether another computer's file is still in use. */
const LIFETIME_MS: Readonly<Record<string, number>> = { part: 3_600_000, lock: 120_000, old: 3_600_000 };

export function hiddenPath(folder: string, kind: Kind): string {
  return join(folder, `.resolvent-${COMPUTER}-${process.pid}-${randomBytes(6).toString('hex')}.${kind}`);
}

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** On Windows, Node 23 to 24.13's `rmSync` does nothing, or aborts, on a path that is not ASCII. */
export function removeIfAble(path: string): void {
  try {
    unlinkSync(path);
  } catch {
    // A later write clears it.
  }
}

async function clear(folder: string, kinds: readonly string[]): Promise<string[]> {
  const inUse: string[] = [];
  for (const name of await readdir(folder).catch(() => [])) {
    const { computer, pid, kind } = NAME.exec(name)?.groups ?? {};
    const path = join(folder, name);
    const file = kinds.includes(kind) && (await lstat(path).catch(() => null));
    if (!file) continue;
    const isOrphan = computer === COMPUTER && hasEnded(Number(pid));
    // A replaced file keeps the time at which it was written, and not that at which it was set aside.
    const age = Date.now() - (kind === 'old' ? file.ctimeMs : file.mtimeMs);
    if (isOrphan || age > LIFETIME_MS[kind]) await rm(path).catch(() => undefined);
    else inUse.push(path);
  }
  return inUse;
}

/** Removes the drafts and claims that nobody will come back for, and gives the paths of the rest. */
export function clearLeftovers(folder: string): Promise<string[]> {
  return clear(folder, ['part', 'lock']);
}

/** Removes what earlier runs replaced. Until new files are in place, that may be the only copy of a result. */
export async function clearReplaced(folder: string): Promise<void> {
  await clear(folder, ['old']);
}
