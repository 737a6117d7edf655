import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { CUT_OFF, Unreadable } from '../file-errors.ts';

export interface BinaryFile {
  readonly size: number;
  /** New bytes, aligned for any typed array. The bounds are checked before they are allocated. */
  read(position: number, length: number): Buffer;
}

const LARGEST_READ = 2 ** 30;

/** Reads are synchronous because walking a file's directories takes many small ones. */
export function withFile<Output>(path: string, use: (file: BinaryFile) => Output): Output {
  const descriptor = openSync(path, 'r');
  try {
    const { size } = fstatSync(descriptor);
    const read = (position: number, length: number): Buffer => {
      if (![position, length].every((value) => Number.isSafeInteger(value) && value >= 0)) {
        throw new Unreadable('its header is damaged');
      }
      if (position + length > size) throw new Unreadable(CUT_OFF);
      const bytes = Buffer.allocUnsafeSlow(length);
      for (let done = 0; done < length; ) {
        const got = readSync(descriptor, bytes, done, Math.min(length - done, LARGEST_READ), position + done);
        if (got === 0) throw new Unreadable(CUT_OFF);
        done += got;
      }
      return bytes;
    };
    return use({ size, read });
  } finally {
    closeSync(descriptor);
  }
}

/** Reverses each word of `size` bytes, in place. */
export function swapBytes(bytes: Uint8Array, size: number): void {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (size === 2) buffer.swap16();
  else if (size === 4) buffer.swap32();
  else if (size === 8) buffer.swap64();
}

interface ArrayKind<Kind> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): Kind;
  readonly BYTES_PER_ELEMENT: number;
}

/** Little-endian, aligned bytes as numbers, without a copy. */
export function viewAs<Kind>(kind: ArrayKind<Kind>, bytes: Uint8Array): Kind {
  return new kind(bytes.buffer, bytes.byteOffset, bytes.length / kind.BYTES_PER_ELEMENT);
}
