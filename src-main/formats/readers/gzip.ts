import { constants, gunzipSync } from 'node:zlib';
import { CUT_OFF, Unreadable } from '../file-errors.ts';
import { frameMemoryLimit } from '../limits.ts';
import { type BinaryFile, fileInMemory } from './binary-file.ts';

const LARGEST = 2 ** 30;
const TOO_LARGE = 'it is too large to unpack in memory; unpack it with gunzip';

export function isGzip(file: BinaryFile): boolean {
  return file.size >= 2 && file.read(0, 2).readUInt16BE() === 0x1f8b;
}

/** The start of what a gzip file holds. Empty if it is damaged. */
export function peekInGzip(file: BinaryFile): string {
  try {
    const start = file.read(0, Math.min(file.size, 1024));
    return gunzipSync(start, { finishFlush: constants.Z_SYNC_FLUSH }).toString('latin1', 0, 80);
  } catch {
    return '';
  }
}

export function gunzipFile(file: BinaryFile): BinaryFile {
  const maxOutputLength = Math.floor(Math.min(LARGEST, frameMemoryLimit() / 4));
  if (file.size > maxOutputLength) throw new Unreadable(TOO_LARGE);
  const packed = file.read(0, file.size);
  try {
    return fileInMemory(gunzipSync(packed, { maxOutputLength }));
  } catch (error) {
    throw new Unreadable(error instanceof RangeError ? TOO_LARGE : `${CUT_OFF}, or damaged`);
  }
}
