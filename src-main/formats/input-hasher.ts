// The size and SHA-256 of each file that a run reads. Files are hashed while the run goes on, and a hash counts only
// if its file stayed the same from before the run read it until both were done with it.

import { createHash } from 'node:crypto';
import type { BigIntStats } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import type { InputRecord } from '../../src-core/report/record.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import { parseBlur } from '../../src-core/settings/values.ts';
import { findInputFiles, type InputFile } from './stack/input-files.ts';
import type { Night } from './stack/night.ts';

const PIECE_BYTES = 2 ** 20;

type Source = InputFile & Pick<InputRecord, 'role'>;

async function listSources({ lights, calibration }: Night, { masks, shifts, psf }: Settings): Promise<Source[]> {
  const named = (role: Source['role'], path: string): Source => ({ role, path: resolve(path), name: basename(path) });
  // Whatever is wrong with the masks, reading them says best.
  const ofMasks = masks ? await findInputFiles([masks]).catch(() => null) : null;
  return [
    ...lights.map((file): Source => ({ ...file, role: 'frames' })),
    ...calibration.map((file): Source => ({ ...file, role: file.role as Source['role'] })),
    ...(ofMasks?.files ?? []).map((file): Source => ({ ...file, role: 'mask' })),
    ...(shifts ? [named('shifts', shifts)] : []),
    ...(parseBlur(psf).kind === 'file' ? [named('psf', psf)] : []),
  ];
}

/** Null for a pipe too, whose bytes would be taken from the run. */
async function stateOf({ path }: Source): Promise<BigIntStats | null> {
  const state = await stat(path, { bigint: true }).catch(() => null);
  return state?.isFile() ? state : null;
}

function isUnchanged(before: BigIntStats, after: BigIntStats | null): boolean {
  return before.ino === after?.ino && before.size === after.size && before.mtimeNs === after.mtimeNs;
}

/** It reads a file again only once that has changed, so one hasher can serve many readings. */
export class InputHasher {
  private readonly known = new Map<string, Promise<string | null>>();
  private readonly piece = new Uint8Array(PIECE_BYTES);
  private readonly ending = new AbortController();
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly signal?: AbortSignal) {}

  /** Await this before reading the files, and call what it gives as soon as they have been read. */
  async begin(night: Night, settings: Settings): Promise<() => Promise<InputRecord[]>> {
    const sources = await listSources(night, settings);
    const before = await Promise.all(sources.map(stateOf));
    const hashes = sources.map((source, index) => before[index] && this.hashOf(source, before[index]));
    return () =>
      Promise.all(
        sources.map(async (source, index) => {
          const [{ role, name }, state] = [source, before[index]];
          const isAsRead = state !== null && isUnchanged(state, await stateOf(source));
          return { role, name, size: state && Number(state.size), sha256: isAsRead ? await hashes[index] : null };
        }),
      );
  }

  /** Gives up the hashes that are not yet made. */
  close(): void {
    this.ending.abort();
  }

  private hashOf(source: Source, state: BigIntStats): Promise<string | null> {
    const key = [source.path, state.ino, state.size, state.mtimeNs, state.ctimeNs].join('\n');
    const known = this.known.get(key);
    if (known) return known;
    // One file at a time, which is what a disk reads fastest.
    const hash = this.queue
      .then(() => this.digest(source.path))
      .then(async (digest) => (isUnchanged(state, await stateOf(source)) ? digest : null))
      .catch(() => {
        this.known.delete(key);
        return null;
      });
    this.known.set(key, hash);
    this.queue = hash;
    return hash;
  }

  private async digest(path: string): Promise<string> {
    const { piece, ending, signal } = this;
    const throwIfEnded = (): void => {
      for (const each of [signal, ending.signal]) each?.throwIfAborted();
    };
    throwIfEnded();
    const hash = createHash('sha256');
    const file = await open(path);
    try {
      for (;;) {
        const { bytesRead } = await file.read(piece, 0, piece.length);
        throwIfEnded();
        if (bytesRead === 0) return hash.digest('hex');
        hash.update(piece.subarray(0, bytesRead));
      }
    } finally {
      await file.close();
    }
  }
}
