// PNG, a strip at a time. sharp would need the whole image in memory a second time.

import { pipeline, Readable } from 'node:stream';
import { constants, crc32, createDeflate, deflateSync } from 'node:zlib';
import { bytesOf, type OutputImage, rowsInStrip } from './output-image.ts';
import { cameraFields, encodeHead } from './tiff-directory.ts';

const SIGNATURE = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');
const [GREY, RGB] = [0, 2];
const FILTER_SUB = 1;
const [NO_UNIT, METRE] = [0, 1];
const PERCEPTUAL = 0;

function longs(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value, 4 * index);
  return bytes;
}

function chunk(type: string, ...parts: Uint8Array[]): Buffer {
  const bytes = Buffer.concat([longs(0), Buffer.from(type, 'latin1'), ...parts, longs(0)]);
  bytes.writeUInt32BE(bytes.length - 12);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** Each byte is stored as its difference from the same byte of the pixel to its left. */
function filterRow(row: Uint8Array, pixelBytes: number, target: Uint8Array): void {
  target.set(row.subarray(0, pixelBytes));
  for (let at = pixelBytes; at < row.length; at++) target[at] = row[at] - row[at - pixelBytes];
}

function* filteredStrips(image: OutputImage): Generator<Uint8Array> {
  const { width, height, channels, bits } = image;
  const pixelBytes = (channels * bits) / 8;
  const rowBytes = width * pixelBytes;
  const step = rowsInStrip(image);
  for (let first = 0; first < height; first += step) {
    const rows = Math.min(step, height - first);
    const levels = bytesOf(image.rows(first, rows));
    const bytes = bits === 16 ? Buffer.from(levels).swap16() : levels;
    const filtered = new Uint8Array(rows * (rowBytes + 1));
    for (let row = 0; row < rows; row++) {
      const start = row * (rowBytes + 1);
      filtered[start] = FILTER_SUB;
      filterRow(bytes.subarray(row * rowBytes, (row + 1) * rowBytes), pixelBytes, filtered.subarray(start + 1));
    }
    yield filtered;
  }
}

export async function* encodePng(image: OutputImage): AsyncGenerator<Uint8Array> {
  const { width, height, channels, bits, colourProfile, pixelSize, pixelAspect, description, camera, scaling } = image;
  const latin1 = (text: string): Buffer => Buffer.from(text, 'latin1');
  const perMetre = pixelSize?.map((micrometres) => Math.round(1e6 / micrometres));
  const hasDensity = perMetre?.every((pixels) => pixels >= 1 && pixels < 2 ** 31);
  yield Buffer.concat([
    SIGNATURE,
    chunk('IHDR', longs(width, height), Uint8Array.of(bits, channels === 3 ? RGB : GREY, 0, 0, 0)),
    ...(colourProfile ? [chunk('iCCP', latin1('ICC profile\0\0'), deflateSync(colourProfile))] : []),
    ...(perMetre && hasDensity ? [chunk('pHYs', longs(...perMetre), Uint8Array.of(METRE))] : []),
    ...(!hasDensity && pixelAspect
      ? [chunk('pHYs', longs(1e6, Math.round(1e6 * pixelAspect)), Uint8Array.of(NO_UNIT))]
      : []),
    ...(scaling?.curve && !colourProfile ? [chunk('sRGB', Uint8Array.of(PERCEPTUAL))] : []),
    ...(camera ? [chunk('eXIf', encodeHead(cameraFields(image, 4), 4))] : []),
    chunk('tEXt', latin1('Software\0Resolvent')),
    ...(description ? [chunk('tEXt', latin1(`Description\0${description}`))] : []),
  ]);
  // Filtered photographs hold few long repeats, so searching for them would cost time and save little.
  const deflate = createDeflate({ level: 1, memLevel: 9, strategy: constants.Z_RLE, chunkSize: 2 ** 19 });
  // A failure destroys `deflate`, and so is thrown by the loop.
  pipeline(Readable.from(filteredStrips(image), { highWaterMark: 2 }), deflate, () => undefined);
  for await (const compressed of deflate) yield chunk('IDAT', compressed);
  yield chunk('IEND');
}
