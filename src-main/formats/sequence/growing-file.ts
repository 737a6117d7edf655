// Files that are written a part at a time, over many runs.

import { constants } from 'node:fs';
import { type FileHandle, open, stat } from 'node:fs/promises';

/** Makes the file if need be, and keeps what it holds. The change is on the disk when this resolves. */
export async function changeFile(path: string, work: (file: FileHandle) => Promise<void>): Promise<void> {
  const file = await open(path, constants.O_RDWR | constants.O_CREAT);
  try {
    await work(file);
    await file.datasync();
  } finally {
    await file.close();
  }
}

export async function writeAt(file: FileHandle, bytes: Uint8Array, position: number): Promise<void> {
  for (let done = 0; done < bytes.length; )
    done += (await file.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
}

/** Zero for a file that does not exist. */
export async function lengthOf(path: string): Promise<number> {
  return (await stat(path).catch(() => null))?.size ?? 0;
}
