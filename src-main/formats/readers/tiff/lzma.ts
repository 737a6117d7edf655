// LZMA strips are xz streams (the .xz format, 1.0.4).

import { crc32 } from 'node:zlib';
import xz from 'xz-decompress';
import { Unreadable } from '../../file-errors.ts';

const BLOCK_START = 12;
const [DELTA, LZMA2] = [0x03, 0x21];

/**
 * libtiff puts a delta filter before LZMA2, which the decoder lacks. So the block's header is changed to name LZMA2
 * alone, with no larger a dictionary than the strip. Returns the filter's distance, or 0.
 */
function simplifyHeader(stream: Buffer, largest: number): number {
  const header = stream.subarray(BLOCK_START, BLOCK_START + 4 * stream[BLOCK_START]);
  let at = 2;
  for (const sizeIsGiven of [0x40, 0x80]) if (header[1] & sizeIsGiven) while (header[at++] >= 0x80);
  const distance = header[at] === DELTA ? header[at + 2] + 1 : 0;
  if (distance > 0) {
    header.copyWithin(at, at + 3).fill(0, at + 3);
    header[1]--;
  }
  if (header[at] === LZMA2)
    header[at + 2] = Math.min(header[at + 2], 2 * Math.max(0, Math.ceil(Math.log2(largest)) - 12));
  stream.writeUInt32LE(crc32(header), BLOCK_START + header.length);
  return distance;
}

export async function decodeLzma(input: Uint8Array, output: Uint8Array, largest: number): Promise<number> {
  let written = 0;
  try {
    const stream = Buffer.from(input);
    const distance = simplifyHeader(stream, largest);
    const parts = new xz.XzReadableStream(new Blob([stream]).stream()).getReader();
    for (let part = await parts.read(), empty = 0; !part.done; part = await parts.read()) {
      empty = part.value.length === 0 ? empty + 1 : 0;
      if (written + part.value.length > largest || empty > 16) {
        await parts.cancel();
        throw new RangeError('The stream overruns, or is stuck.');
      }
      if (written < output.length) output.set(part.value.subarray(0, output.length - written), written);
      written += part.value.length;
    }
    for (let at = distance; distance > 0 && at < output.length; at++) output[at] += output[at - distance];
  } catch {
    throw new Unreadable('its compressed pixels are damaged');
  }
  return Math.min(written, output.length);
}
