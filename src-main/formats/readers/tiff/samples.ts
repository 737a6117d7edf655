// From a TIFF page's strips or tiles to interleaved numbers.

import { PixelFlag, type Samples } from '../../../../src-core/image/stack.ts';
import { CUT_OFF, Unreadable } from '../../file-errors.ts';
import { checkFrameSize } from '../../limits.ts';
import { SampleFormat, Tag } from '../../tiff-tags.ts';
import { type BinaryFile, swapBytes, viewAs } from '../binary-file.ts';
import type { Codec } from './compression.ts';
import type { Directory } from './directory.ts';

export interface SampleLayout {
  readonly width: number;
  readonly height: number;
  /** Samples in a pixel. */
  readonly stride: number;
  readonly bits: number;
  readonly format: number;
}

const MAX_SAMPLES = 2 ** 30;

export function readLayout(directory: Directory): SampleLayout {
  const [width, height] = [directory.number(Tag.width), directory.number(Tag.height)];
  checkFrameSize(width, height);
  const stride = directory.number(Tag.samplesPerPixel, 1);
  if (!Number.isInteger(stride) || stride < 1 || stride > 0xffff || width * height * stride > MAX_SAMPLES) {
    throw new Unreadable(`it has ${stride} samples in a pixel; save the channel that you need as a file of its own`);
  }
  const [bits = 1, ...otherBits] = directory.numbers(Tag.bitsPerSample);
  // Format 4 is "undefined", which the specification says to read as unsigned.
  const stated = directory.number(Tag.sampleFormat, SampleFormat.unsigned);
  const format = stated === 4 ? SampleFormat.unsigned : stated;
  const isReadable =
    format === SampleFormat.float
      ? [16, 32, 64].includes(bits)
      : [1, 2].includes(format) && Number.isInteger(bits) && ((bits >= 1 && bits <= 16) || bits === 32 || bits === 64);
  if (!isReadable || otherBits.some((other) => other !== bits)) {
    throw new Unreadable('its samples are of an unusual kind; save it as 16-bit or 32-bit float TIFF');
  }
  return { width, height, stride, bits, format };
}

export function samplesKind({ bits, format }: SampleLayout): {
  new (length: number): Samples;
  BYTES_PER_ELEMENT: number;
} {
  if (format === SampleFormat.float || bits > 16) return Float32Array;
  if (format === SampleFormat.signed) return Int16Array;
  return bits > 8 ? Uint16Array : Uint8Array;
}

function halfToFloat(half: number): number {
  const [exponent, fraction] = [(half >> 10) & 31, (half & 1023) / 1024];
  if (exponent === 31) return Number.NaN;
  return (half >> 15 ? -1 : 1) * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

/** Predictor 2: each word is stored as its difference from the same sample of the pixel before. */
function undoDifferences(bytes: Uint8Array, size: number, rowLength: number, stride: number): void {
  if (size === 8) {
    const words = viewAs(BigUint64Array, bytes);
    for (let at = 0; at < words.length; at++) if (at % rowLength >= stride) words[at] += words[at - stride];
    return;
  }
  const words = size === 1 ? bytes : size === 2 ? viewAs(Uint16Array, bytes) : viewAs(Uint32Array, bytes);
  for (let row = 0; row < words.length; row += rowLength) {
    for (let at = row + stride; at < row + rowLength; at++) words[at] += words[at - stride];
  }
}

/** Predictor 3: a row holds the differences of its bytes, the most significant ones first in either byte order. */
function undoFloatDifferences(bytes: Uint8Array, size: number, rowLength: number, stride: number): void {
  undoDifferences(bytes, 1, rowLength * size, stride);
  for (let row = 0; row < bytes.length; row += rowLength * size) {
    const planes = bytes.slice(row, row + rowLength * size);
    for (let byte = 0; byte < size; byte++) {
      const plane = (size - 1 - byte) * rowLength;
      for (let at = 0; at < rowLength; at++) bytes[row + at * size + byte] = planes[plane + at];
    }
  }
}

/** Samples of fewer than 16 bits, packed from the most significant bit. Each row starts on a byte. */
function unpackBits(bytes: Uint8Array, { bits, format }: SampleLayout, rowLength: number, rows: number): Int16Array {
  const values = new Int16Array(rowLength * rows);
  for (let row = 0, read = 0; row < rows; row++) {
    for (let at = row * rowLength, held = 0, heldBits = 0; at < (row + 1) * rowLength; at++, heldBits -= bits) {
      for (; heldBits < bits; heldBits += 8) held = (held << 8) | bytes[read++];
      const atTop = held << (32 - heldBits);
      values[at] = format === SampleFormat.signed ? atTop >> (32 - bits) : atTop >>> (32 - bits);
    }
  }
  return values;
}

function wordsAsNumbers(bytes: Uint8Array, { bits, format }: SampleLayout): ArrayLike<number> {
  if (format === SampleFormat.float) {
    if (bits === 16) return Float32Array.from(viewAs(Uint16Array, bytes), halfToFloat);
    return bits === 32 ? viewAs(Float32Array, bytes) : viewAs(Float64Array, bytes);
  }
  const isSigned = format === SampleFormat.signed;
  if (bits === 8) return isSigned ? viewAs(Int8Array, bytes) : bytes;
  if (bits === 16) return isSigned ? viewAs(Int16Array, bytes) : viewAs(Uint16Array, bytes);
  if (bits === 32) return isSigned ? viewAs(Int32Array, bytes) : viewAs(Uint32Array, bytes);
  return Float64Array.from(isSigned ? viewAs(BigInt64Array, bytes) : viewAs(BigUint64Array, bytes), Number);
}

function reverseBits(byte: number): number {
  let reversed = 0;
  for (let bit = 0; bit < 8; bit++) reversed |= ((byte >> bit) & 1) << (7 - bit);
  return reversed;
}

/** One strip or tile: where it is stored, and which pixels and sample it starts at. */
interface Block {
  readonly position: number;
  readonly length: number;
  readonly x: number;
  readonly y: number;
  readonly plane: number;
  readonly rows: number;
}

interface BlockPlan {
  readonly blocks: readonly Block[];
  /** Those that a sparse file never wrote. */
  readonly gaps: readonly Block[];
  readonly blockStride: number;
  readonly rowLength: number;
  readonly rowBytes: number;
  /** The bytes in a block that overhangs the image. */
  readonly largest: number;
}

function planBlocks(directory: Directory, { width, height, stride, bits }: SampleLayout, codec: Codec): BlockPlan {
  const isTiled = directory.has(Tag.tileWidth);
  const blockWidth = isTiled ? directory.number(Tag.tileWidth) : width;
  const statedHeight = directory.number(isTiled ? Tag.tileHeight : Tag.rowsPerStrip) || height;
  const blockHeight = isTiled ? statedHeight : Math.min(statedHeight, height);
  checkFrameSize(blockWidth, blockHeight);
  const planes = directory.number(Tag.planarConfiguration, 1) === 2 ? stride : 1;
  const blockStride = stride / planes;
  const rowBytes = Math.ceil((blockWidth * blockStride * bits) / 8);
  const [across, down] = [Math.ceil(width / blockWidth), Math.ceil(height / blockHeight)];
  const positions = directory.numbers(directory.has(Tag.tileOffsets) ? Tag.tileOffsets : Tag.stripOffsets);
  const lengths = directory.numbers(directory.has(Tag.tileByteCounts) ? Tag.tileByteCounts : Tag.stripByteCounts);
  if (positions.length < across * down * planes || blockWidth * blockHeight * blockStride > MAX_SAMPLES) {
    throw new Unreadable('its list of strips or tiles is damaged');
  }
  const all = positions.slice(0, across * down * planes).map((position, index): Block => {
    const y = (Math.floor(index / across) % down) * blockHeight;
    const rows = Math.min(blockHeight, height - y);
    const isGap = position === 0 && lengths[index] === 0;
    const length = codec.mostGrowth === 1 ? rows * rowBytes : lengths[index];
    if (!isGap && (position === 0 || !(length * codec.mostGrowth >= rows * rowBytes))) {
      throw new Unreadable('some of its strips or tiles hold too few pixels');
    }
    return { position, length, x: (index % across) * blockWidth, y, plane: Math.floor(index / (across * down)), rows };
  });
  const [blocks, gaps] = [all.filter(({ position }) => position > 0), all.filter(({ position }) => position === 0)];
  if (blocks.length === 0) throw new Unreadable('none of its strips or tiles holds any pixels');
  return { blocks, gaps, blockStride, rowLength: blockWidth * blockStride, rowBytes, largest: rowBytes * blockHeight };
}

/** Flags the pixels of one sample that a sparse file leaves out. */
export function flagGaps(
  directory: Directory,
  layout: SampleLayout,
  codec: Codec,
  sample: number,
): Uint8Array | undefined {
  const { width, height, stride } = layout;
  const { gaps, blockStride, rowLength } = planBlocks(directory, layout, codec);
  if (gaps.length === 0) return undefined;
  const flags = new Uint8Array(width * height);
  for (const { x, y, rows } of gaps.filter(({ plane }) => blockStride === stride || plane === sample)) {
    const right = Math.min(width, x + rowLength / blockStride);
    for (let row = y; row < y + rows; row++) flags.fill(PixelFlag.missing, row * width + x, row * width + right);
  }
  return flags;
}

/** `later` counts images that follow this one with no directory of their own, as ImageJ writes large stacks. */
export async function readSamples(
  file: BinaryFile,
  directory: Directory,
  layout: SampleLayout,
  codec: Codec,
  later: number,
): Promise<Samples> {
  const { width, height, stride, bits } = layout;
  const { blocks, blockStride, rowLength, rowBytes, largest } = planBlocks(directory, layout, codec);
  const skipped = later * blocks.reduce((sum, { length }) => sum + length, 0);
  if (blocks.some(({ position, length }) => position + skipped + length > file.size)) throw new Unreadable(CUT_OFF);
  const isWords = [8, 16, 32, 64].includes(bits);
  const predictor = codec.mostGrowth === 1 ? 1 : directory.number(Tag.predictor, 1);
  if (![1, 2, 3].includes(predictor) || (predictor > 1 && !isWords)) {
    throw new Unreadable(`it uses TIFF predictor ${predictor} in an unusual way; save it without compression`);
  }
  const isBitReversed = directory.number(Tag.fillOrder, 1) === 2;

  const samples = new (samplesKind(layout))(width * height * stride);
  for (const { position, length, x, y, plane, rows } of blocks) {
    const stored = file.read(position + skipped, length);
    const bytes = new Uint8Array(rows * rowBytes);
    if ((await codec.decode(isBitReversed ? stored.map(reverseBits) : stored, bytes, largest)) < bytes.length) {
      throw new Unreadable('its compressed pixels are damaged');
    }
    if (predictor === 3) undoFloatDifferences(bytes, bits / 8, rowLength, blockStride);
    else if (isWords && !directory.littleEndian) swapBytes(bytes, bits / 8);
    if (predictor === 2) undoDifferences(bytes, bits / 8, rowLength, blockStride);
    const values = isWords ? wordsAsNumbers(bytes, layout) : unpackBits(bytes, layout, rowLength, rows);
    if (rowLength === width * stride && blockStride === stride) {
      samples.set(values, y * rowLength);
      continue;
    }
    const inside = Math.min(rowLength, (width - x) * blockStride);
    const step = stride / blockStride;
    for (let row = 0; row < rows; row++) {
      let to = ((y + row) * width + x) * stride + plane;
      for (let at = 0; at < inside; at++, to += step) samples[to] = values[row * rowLength + at];
    }
  }
  return samples;
}
