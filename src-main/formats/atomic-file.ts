import { open, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { allFinished } from './concurrency.ts';
import { cannotWrite } from './file-errors.ts';
import { whileLocked } from './folder-lock.ts';
import { clearLeftovers, clearReplaced, hiddenPath, removeIfAble } from './leftovers.ts';
import { makeFolder } from './make-folder.ts';
import { type Draft, swapFiles } from './swap-files.ts';
import { asInputError } from './system-error.ts';

/** Large files are given in pieces, so that they are never whole in memory. */
export type FileContent = string | Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

const drafts = new Set<string>();

function removeDrafts(): void {
  for (const draft of drafts) removeIfAble(draft);
}

/** Files that are written under hidden names, and take their own only once all of them are whole on the disk. */
export interface FileBatch {
  add(path: string, content: FileContent): Promise<void>;
  /** The file goes when the others come, unless it is one of them. */
  remove(path: string): void;
  /** `check` runs just before that, while no other writer has the last file's folder. It throws to refuse. */
  checkLast(check: () => Promise<void>): void;
}

async function writeDraft(draft: string, content: FileContent, signal?: AbortSignal): Promise<void> {
  const file = await open(draft, 'wx');
  try {
    const pieces = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
    for await (const piece of pieces) {
      signal?.throwIfAborted();
      await file.writeFile(piece);
    }
    await file.datasync();
  } finally {
    await file.close();
  }
}

/** A failure or an abort touches no file. Otherwise the files appear in the order that they were added. */
export async function writeTogether(
  write: (batch: FileBatch) => Promise<unknown>,
  signal?: AbortSignal,
): Promise<void> {
  const added: Draft[] = [];
  const writing: Promise<void>[] = [];
  const obsolete = new Set<string>();
  const checks: (() => Promise<void>)[] = [];
  const folders = new Map<string, Promise<unknown>>();

  const writeFile = async ({ path, draft }: Draft, content: FileContent): Promise<void> => {
    const folder = dirname(path);
    // Leftovers go first, since they may be what fills the disk.
    if (!folders.has(folder)) folders.set(folder, Promise.all([makeFolder(folder), clearLeftovers(folder)]));
    try {
      await folders.get(folder);
      await writeDraft(draft, content, signal);
    } catch (error) {
      throw cannotWrite(path, error);
    }
  };
  const add = (path: string, content: FileContent): Promise<void> => {
    const draft = hiddenPath(dirname(path), 'part');
    if (drafts.size === 0) process.on('exit', removeDrafts);
    drafts.add(draft);
    added.push({ path, draft });
    writing.push(writeFile({ path, draft }, content));
    return writing[writing.length - 1];
  };
  const commit = async (): Promise<void> => {
    for (const check of checks) await check();
    signal?.throwIfAborted();
    for (const { path } of added) obsolete.delete(path);
    swapFiles(added, [...obsolete]);
  };

  try {
    await write({ add, remove: (path) => void obsolete.add(path), checkLast: (check) => void checks.push(check) });
    await allFinished(writing);
    if (added.length === 0 || added.length + obsolete.size + checks.length === 1) return await commit();
    const folder = dirname(added[added.length - 1].path);
    await whileLocked(folder, commit, signal).catch((error: unknown) => {
      throw asInputError(error, `Cannot write to ${folder}`);
    });
    await clearReplaced(folder);
  } finally {
    await Promise.allSettled(writing);
    await Promise.allSettled(added.map(({ draft }) => rm(draft, { force: true })));
    for (const { draft } of added) drafts.delete(draft);
    if (drafts.size === 0) process.off('exit', removeDrafts);
  }
}

/** Writes a file whole or not at all, and makes its folder if need be. */
export function writeAtomically(path: string, content: FileContent): Promise<void> {
  return writeTogether((batch) => batch.add(path, content));
}
