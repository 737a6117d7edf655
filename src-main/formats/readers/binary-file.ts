import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { CUT_OFF, Unreadable } from '../file-errors.ts';

export interface BinaryFile {
  readonly size: number;
  /** New bytes, aligned for any typed array. The bounds are checked before they are allocated. */
  read(position: number, length: number): Buffer;
}

const LARGEST_READ = 2 ** 30;

function checkBounds(position: number, length: number, size: number): void {
  if (![position, length].every((value) => Number.isSafeInteger(value) && value >= 0)) {
    throw new Unreadable('its header is damaged');
  }
  if (position + length > size) throw new Unreadable(CUT_OFF);
}

/** Reads are synchronous because walking a file's directories takes many small ones. */
function fileOf(descriptor: number): BinaryFile {
  const { size } = fstatSync(descriptor);
  const read = (position: number, length: number): Buffer => {
    checkBounds(position, length, size);
    const bytes = Buffer.allocUnsafeSlow(length);
    for (let done = 0; done < length; ) {
      const got = readSync(descriptor, bytes, done, Math.min(length - done, LARGEST_READ), position + done);
      if (got === 0) throw new Unreadable(CUT_OFF);
      done += got;
    }
    return bytes;
  };
  return { size, read };
}

export function withFile<Output>(path: string, use: (file: BinaryFile) => Output): Output {
  const descriptor = openSync(path, 'r');
  try {
    return use(fileOf(descriptor));
  } finally {
    closeSync(descriptor);
  }
}

export async function withFileAsync<Output>(path: string, use: (file: BinaryFile) => Promise<Output>): Promise<Output> {
  const descriptor = openSync(path, 'r');
  try {
    return await use(fileOf(descriptor));
  } finally {
    closeSync(descriptor);
  }
}

export function fileInMemory(bytes: Uint8Array): BinaryFile {
  const read = (position: number, length: number): Buffer => {
    checkBounds(position, length, bytes.length);
    const copy = Buffer.allocUnsafeSlow(length);
    copy.set(bytes.subarray(position, position + length));
    return copy;
  };
  return { size: bytes.length, read };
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

/** Undoes the grouping of words' first bytes, then their second ones and so on, which helps them to compress. */
export function unshuffle(bytes: Uint8Array, size: number): Buffer {
  const words = Buffer.allocUnsafeSlow(bytes.length);
  words.set(bytes);
  const count = Math.floor(bytes.length / size);
  for (let byte = 0; count > 0 && byte < size; byte++) {
    for (let word = 0; word < count; word++) words[word * size + byte] = bytes[byte * count + word];
  }
  return words;
}
