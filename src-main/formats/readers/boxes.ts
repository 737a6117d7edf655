// The boxes of which MP4, HEIF and JPEG 2000 files are made.

import type { BinaryFile } from './binary-file.ts';

export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/** Its range is that of its content, and may pass the end of a file that is cut off. */
export interface Box extends ByteRange {
  readonly type: string;
}

const MOST_BOXES = 4096;

/** The boxes that follow one another in a range, until something else does. */
export function boxesIn(file: BinaryFile, { start, end }: ByteRange = { start: 0, end: file.size }): Box[] {
  const boxes: Box[] = [];
  const limit = Math.min(end, file.size);
  for (let at = start; at + 8 <= limit && boxes.length < MOST_BOXES; at = boxes[boxes.length - 1].end) {
    const head = file.read(at, Math.min(16, limit - at));
    const [stated, type] = [head.readUInt32BE(0), head.toString('latin1', 4, 8)];
    const isLong = stated === 1 && head.length === 16;
    const [size, headSize] = isLong ? [Number(head.readBigUInt64BE(8)), 16] : [stated || limit - at, 8];
    if (size < headSize || !/^[ -~]{4}$/.test(type)) break;
    boxes.push({ type, start: at + headSize, end: at + size });
  }
  return boxes;
}
