// An Android phone puts a short MP4 after a photograph, in the same JPEG, HEIC or AVIF file.

import type { BinaryFile } from '../binary-file.ts';
import { type ByteRange, boxesIn } from '../boxes.ts';

const LARGEST_PHOTOGRAPH = 2 ** 28;

/** Each maker points to the clip in its own way, and editors drop the pointer, so the clip itself is looked for. */
export function clipInPhotograph(file: BinaryFile): ByteRange | undefined {
  const bytes = file.read(0, Math.min(file.size, LARGEST_PHOTOGRAPH));
  for (let at = bytes.indexOf('ftyp', 8); at >= 0; at = bytes.indexOf('ftyp', at + 1)) {
    const boxes = boxesIn(file, { start: at - 4, end: file.size }).filter(({ end }) => end <= file.size);
    if (['moov', 'mdat'].every((wanted) => boxes.some(({ type }) => type === wanted)))
      return { start: at - 4, end: boxes[boxes.length - 1].end };
  }
  return undefined;
}
