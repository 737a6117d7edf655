// Netpbm's PGM and PPM, in binary or as text. A binary file may hold several images of one size.

import { CUT_OFF, Unreadable } from '../file-errors.ts';
import { checkFrameCount, checkFrameSize } from '../limits.ts';
import type { Raster } from '../raster.ts';
import { type BinaryFile, swapBytes, viewAs, withFile } from './binary-file.ts';
import { type FrameSource, frameByFrame } from './frame-source.ts';

const GAP = '(?:\\s|#[^\\r\\n]*[\\r\\n])+';
const HEADER = new RegExp(`^\\s?P([2356])${GAP}(\\d+)${GAP}(\\d+)${GAP}(\\d+)\\s`);
const LONGEST_HEADER = 4096;

interface Image extends Omit<Raster, 'samples'> {
  readonly isText: boolean;
  readonly start: number;
  readonly length: number;
}

function readHeader(file: BinaryFile, position: number): Image | undefined {
  const match = HEADER.exec(file.read(position, Math.min(file.size - position, LONGEST_HEADER)).toString('latin1'));
  if (!match) return undefined;
  const [kind, width, height, white] = match.slice(1).map(Number);
  checkFrameSize(width, height);
  if (white < 1 || white > 0xffff) return undefined;
  const [channels, bits] = [kind % 3 === 0 ? 3 : 1, white > 255 ? 16 : 8] as const;
  const length = (width * height * channels * bits) / 8;
  return { width, height, channels, bits, isText: kind < 4, start: position + match[0].length, length };
}

function parseNumbers(text: Buffer, samples: Uint8Array | Uint16Array): void {
  let [count, value, isComment] = [0, -1, false];
  for (let at = 0; at <= text.length && count < samples.length; at++) {
    const digit = text[at] - 0x30;
    isComment = text[at] === 0x23 || (isComment && text[at] !== 0x0a);
    if (!isComment && digit >= 0 && digit <= 9) value = 10 * Math.max(0, value) + digit;
    else if (value >= 0) [samples[count++], value] = [value, -1];
  }
  if (count < samples.length) throw new Unreadable(CUT_OFF);
}

function decode(file: BinaryFile, { isText, start, length, ...shape }: Image): Raster {
  const bytes = isText ? new Uint8Array(length) : file.read(start, length);
  if (shape.bits === 16) swapBytes(bytes, 2);
  const samples = shape.bits === 16 ? viewAs(Uint16Array, bytes) : viewAs(Uint8Array, bytes);
  if (isText) parseNumbers(file.read(start, file.size - start), samples);
  return { ...shape, samples };
}

function listImages(file: BinaryFile): Image[] {
  const images: Image[] = [];
  for (let image = readHeader(file, 0); image; ) {
    checkFrameCount(images.push(image));
    const end = image.start + image.length;
    image = image.isText || end >= file.size ? undefined : readHeader(file, end);
  }
  if (images.length === 0) throw new Unreadable('its PGM or PPM header is damaged');
  if (images.some(({ start, length }, index) => start + length > file.size && (index === 0 || images[index].isText)))
    throw new Unreadable(CUT_OFF);
  return images;
}

export function openPnm(path: string): FrameSource {
  const images = withFile(path, listImages);
  const [{ width, height, channels, bits }] = images;
  const read = frameByFrame((index) => withFile(path, (file) => decode(file, images[index])));
  return { width, height, count: images.length, bytesPerPixel: (channels * bits) / 8, read };
}
