// Synchronous, so that a signal cannot be handled between one file and the next.

import { lstatSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { cannotWrite } from './file-errors.ts';
import { hiddenPath, removeIfAble } from './leftovers.ts';

export interface Draft {
  readonly path: string;
  /** Where its content is until then. */
  readonly draft: string;
}

type Move = readonly [from: string, to: string];

/** On Windows a virus scanner or an indexer holds a new file for a moment, and a rename fails with one of these. */
const HELD_CODES = ['EPERM', 'EACCES', 'EBUSY'];
const RETRY_MS = [10, 20, 50, 100, 200, 400, 800, 1600];

function rename(from: string, to: string, attempt: number = 0): void {
  try {
    renameSync(from, to);
  } catch (error) {
    const isHeld = process.platform === 'win32' && HELD_CODES.includes((error as NodeJS.ErrnoException).code ?? '');
    if (!isHeld || attempt === RETRY_MS.length) throw error;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS[attempt]);
    rename(from, to, attempt + 1);
  }
}

/** It stops at a move that cannot be undone, so that an old report never returns to a folder that is not whole. */
function undo(moves: Move[]): void {
  try {
    for (; moves.length > 0; moves.pop()) {
      const [from, to] = moves[moves.length - 1];
      rename(to, from);
    }
  } catch {
    // The moves that are left are reported.
  }
}

/**
 * Gives the drafts their names and removes `obsolete`, or leaves all as it was. Every old file goes before any new one
 * comes, the last first, so that even a power cut cannot leave the two mixed.
 */
export function swapFiles(drafts: readonly Draft[], obsolete: readonly string[]): void {
  const replaced = [...drafts.map(({ path }) => path).reverse(), ...obsolete];
  const moves: Move[] = [];
  const setAside = (): Move[] => moves.filter(([from]) => replaced.includes(from));
  const move = (path: string, from: string, to: string): void => {
    try {
      if (lstatSync(path, { throwIfNoEntry: false })?.isDirectory()) throw { code: 'EISDIR' };
      rename(from, to);
      moves.push([from, to]);
    } catch (error) {
      undo(moves);
      const kept = setAside().map(([original, hidden]) => ` The earlier ${original} is kept as ${hidden}.`);
      throw new InputError(cannotWrite(path, error).message + kept.join(''));
    }
  };
  // One rename replaces a lone file in a single step.
  for (const path of replaced.length > 1 ? replaced : []) {
    if (lstatSync(path, { throwIfNoEntry: false })) move(path, path, hiddenPath(dirname(path), 'old'));
  }
  for (const { path, draft } of drafts) move(path, draft, path);
  for (const [, hidden] of setAside()) removeIfAble(hidden);
}
