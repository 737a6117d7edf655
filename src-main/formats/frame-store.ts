// A temporary file for the later frames of a long stack, so that memory does not grow with their number.

import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, statfsSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Frame, Samples, StoredPlace } from '../../src-core/image/stack.ts';
import { readStoredWith, storedAt } from '../../src-core/image/stored-frames.ts';

/** A stack with no more frames than these, or no more bytes, stays in memory. */
const KEPT = { frames: 128, bytes: 32 * 2 ** 20 };
/** The results, and other programs, need room on the disk too. */
const SHARE_OF_FREE_SPACE = 0.5;

/** Any thread may read the file, by its descriptor. */
export function readStored(out: Samples, { file, position }: StoredPlace): void {
  for (let done = 0; done < out.byteLength; ) {
    const count = readSync(file, out, done, out.byteLength - done, position + done);
    if (count === 0) throw new Error('The temporary file of frames was cut short.');
    done += count;
  }
}

/** Its frames serve until it is closed. */
export class FrameStore {
  private readonly kept = { frames: 0, bytes: 0 };
  private file: number | null = null;
  private length = 0;
  private room = Number.POSITIVE_INFINITY;

  constructor(
    private readonly folder: string = tmpdir(),
    private readonly most: typeof KEPT = KEPT,
  ) {
    readStoredWith(readStored);
  }

  /** The frame as it is in the file, or undefined if it is to stay in memory. So it does if the file cannot be written. */
  take(frame: Frame): Frame | undefined {
    const { kept, most } = this;
    const { samples } = frame;
    if (kept.frames < most.frames || kept.bytes < most.bytes) {
      kept.frames++;
      kept.bytes += samples.byteLength;
      return undefined;
    }
    const place = this.write(samples);
    return place && storedAt(frame, place);
  }

  close(): void {
    if (this.file !== null) closeSync(this.file);
    [this.file, this.room] = [null, 0];
  }

  private write(samples: Samples): StoredPlace | undefined {
    const { byteLength } = samples;
    const position = this.length;
    if (position + byteLength > this.room) return undefined;
    try {
      const file = this.file ?? this.open();
      if (writeSync(file, samples, 0, byteLength, position) === byteLength) {
        this.length += byteLength;
        return { file, position };
      }
    } catch {
      // Memory will do.
    }
    this.room = 0;
    return undefined;
  }

  private open(): number {
    const { bavail, bsize } = statfsSync(this.folder);
    this.room = SHARE_OF_FREE_SPACE * bavail * bsize;
    const path = join(this.folder, `resolvent-frames-${randomUUID()}`);
    this.file = openSync(path, 'wx+', 0o600);
    // With no name, it goes with the process however that ends.
    unlinkSync(path);
    return this.file;
  }
}
