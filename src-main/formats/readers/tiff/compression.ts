import { inflateSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import { Unreadable } from '../../file-errors.ts';
import { decodeLzma } from './lzma.ts';

export interface Codec {
  /** No stream grows by more than this, so a header that claims more is refused before anything is allocated. */
  readonly mostGrowth: number;
  /** Fills `output` as far as it can, and returns how many bytes that was. */
  decode(input: Uint8Array, output: Uint8Array, largest: number): number | Promise<number>;
}

const DAMAGED = 'its compressed pixels are damaged';
const [CLEAR, END, FIRST_CODE, CODES] = [256, 257, 258, 4096];
const starts = new Uint32Array(CODES);
const lengths = new Uint32Array(CODES);

/** Every string in the LZW table has been written before, so the table holds only where it lies in the output. */
function decodeLzw(input: Uint8Array, output: Uint8Array): number {
  let [read, written, held, heldBits] = [0, 0, 0, 0];
  let [width, next, previousLength] = [9, FIRST_CODE, 0];
  while (written < output.length) {
    while (heldBits < width) {
      if (read >= input.length) return written;
      held = (held << 8) | input[read++];
      heldBits += 8;
    }
    heldBits -= width;
    const code = (held >>> heldBits) & ((1 << width) - 1);
    if (code === END) break;
    if (code === CLEAR) {
      width = 9;
      next = FIRST_CODE;
      previousLength = 0;
      continue;
    }
    if (previousLength > 0 && next < CODES) {
      starts[next] = written - previousLength;
      lengths[next++] = previousLength + 1;
      // TIFF widens its codes one step before the table needs it.
      if (next === (1 << width) - 1 && width < 12) width++;
    }
    if (code < CLEAR) {
      output[written++] = code;
      previousLength = 1;
    } else {
      if (code >= next) throw new Unreadable(DAMAGED);
      previousLength = lengths[code];
      const end = Math.min(written + previousLength, output.length);
      for (let from = starts[code]; written < end; ) output[written++] = output[from++];
    }
  }
  return written;
}

function decodePackBits(input: Uint8Array, output: Uint8Array): number {
  let written = 0;
  for (let read = 0; read < input.length - 1 && written < output.length; ) {
    const header = input[read++];
    if (header < 128) {
      written += copy(input.subarray(read, read + header + 1), output.subarray(written));
      read += header + 1;
    } else if (header > 128) {
      output.fill(input[read++], written, written + 257 - header);
      written += 257 - header;
    }
  }
  return Math.min(written, output.length);
}

function copy(input: Uint8Array, output: Uint8Array): number {
  const part = input.subarray(0, output.length);
  output.set(part);
  return part.length;
}

function decodeDeflate(input: Uint8Array, output: Uint8Array, largest: number): number {
  try {
    return copy(inflateSync(input, { maxOutputLength: largest }), output);
  } catch {
    throw new Unreadable(DAMAGED);
  }
}

/**
 * The decoder allocates the window that a Zstandard frame asks for (RFC 8878, 3.1.1.1), often megabytes for one row.
 * A frame cannot look further back than its own length, so its header is changed to ask for no more than that.
 */
function limitWindow(frame: Buffer, largest: number): void {
  const isSingleSegment = (frame[4] & 0x20) !== 0;
  if (!isSingleSegment) {
    frame[5] = Math.min(frame[5], Math.max(0, Math.ceil(Math.log2(largest)) - 9) << 3);
    return;
  }
  const [at, size] = [5 + [0, 1, 2, 4][frame[4] & 3], 1 << (frame[4] >> 6)];
  if ((size === 8 ? frame.readBigUInt64LE(at) : frame.readUIntLE(at, size)) > largest) throw new Unreadable(DAMAGED);
}

function decodeZstd(input: Uint8Array, output: Uint8Array, largest: number): number {
  let written = 0;
  try {
    limitWindow(Buffer.from(input.buffer, input.byteOffset, input.length), largest);
    new Decompress((part) => {
      if (written + part.length > largest) throw new Unreadable(DAMAGED);
      copy(part, output.subarray(written));
      written += part.length;
    }).push(input, true);
  } catch {
    throw new Unreadable(DAMAGED);
  }
  return Math.min(written, output.length);
}

export const DEFLATE: Codec = { mostGrowth: 1100, decode: decodeDeflate };
export const ZSTANDARD: Codec = { mostGrowth: 2 ** 15, decode: decodeZstd };

/** The lossless schemes, by the value of the Compression tag. */
export const CODECS: ReadonlyMap<number, Codec> = new Map([
  [1, { mostGrowth: 1, decode: copy }],
  [5, { mostGrowth: 2800, decode: decodeLzw }],
  [8, DEFLATE],
  [32946, DEFLATE],
  [32773, { mostGrowth: 64, decode: decodePackBits }],
  [34925, { mostGrowth: 8000, decode: decodeLzma }],
  [50000, ZSTANDARD],
]);
