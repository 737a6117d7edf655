import { randomBytes } from 'node:crypto';
import { renameSync, rmSync } from 'node:fs';
import { mkdir, open, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { allFinished } from './concurrency.ts';
import { cannotWrite } from './file-errors.ts';

/** Large files are given in pieces, so that they are never whole in memory. */
export type FileContent = string | Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

const drafts = new Set<string>();

function removeDrafts(): void {
  for (const draft of drafts) rmSync(draft, { force: true });
}

/** Files that are written under hidden names, and take their own only once all of them are whole on the disk. */
export interface FileBatch {
  add(path: string, content: FileContent): Promise<void>;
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
  const added: { path: string; draft: string }[] = [];
  const writing: Promise<void>[] = [];
  const naming = <Output>(path: string, work: Promise<Output>): Promise<Output> =>
    work.catch((error) => {
      throw cannotWrite(path, error);
    });
  const add = (path: string, content: FileContent): Promise<void> => {
    const draft = join(dirname(path), `.resolvent-${randomBytes(6).toString('hex')}.part`);
    if (drafts.size === 0) process.on('exit', removeDrafts);
    drafts.add(draft);
    added.push({ path, draft });
    const folder = mkdir(dirname(path), { recursive: true });
    writing.push(
      naming(
        path,
        folder.then(() => writeDraft(draft, content, signal)),
      ),
    );
    return writing[writing.length - 1];
  };
  try {
    await write({ add });
    await allFinished(writing);
    signal?.throwIfAborted();
    // Synchronous, so that a signal cannot be handled between one file and the next.
    for (const { path, draft } of added) {
      try {
        renameSync(draft, path);
      } catch (error) {
        throw cannotWrite(path, error);
      }
    }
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
