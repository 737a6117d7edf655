import type { BinaryFile } from './binary-file.ts';

export interface JpegSegment {
  readonly marker: number;
  /** Its first 18 bytes, from the marker on. */
  readonly head: Buffer;
  readonly end: number;
}

const START_OF_SCAN = 0xda;

/** The headers of the JPEG picture at `start`, up to that of its first scan. */
export function jpegSegments(file: BinaryFile, start: number = 0): JpegSegment[] {
  const segments: JpegSegment[] = [];
  for (let at = start + 2; at + 18 <= file.size && segments.at(-1)?.marker !== START_OF_SCAN; ) {
    const head = file.read(at, 18);
    if (head[0] !== 0xff) break;
    at += head[1] === 0xff ? 1 : 2 + head.readUInt16BE(2);
    if (head[1] !== 0xff) segments.push({ marker: head[1], head, end: at });
  }
  return segments;
}

export function frameHeaderIn(segments: readonly JpegSegment[]): Buffer | undefined {
  return segments.find(({ marker }) => marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker))?.head;
}
