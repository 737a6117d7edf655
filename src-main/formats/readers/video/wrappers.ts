// Knows video by its first bytes, in a container or in none.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: the patterns are of bytes.

import { STREAM_EXTENSIONS } from '../../extensions.ts';
import type { BinaryFile } from '../binary-file.ts';
import type { ByteRange } from '../boxes.ts';
import { frameHeaderIn, jpegSegments } from '../jpeg-segments.ts';

/** FFmpeg's demuxers that may read a file. None of them opens another, as a playlist would. */
export const DEMUXERS = [
  ...['avi', 'mov', 'matroska', 'apng', 'mpegts', 'mpeg', 'asf', 'flv', 'live_flv', 'mxf', 'gxf', 'ogg', 'nut', 'ivf'],
  ...['rm', 'wtv', 'dv', 'yuv4mpegpipe', 'dhav', 'ifv', 'luodat', 'mxg', 'mpegvideo', 'm4v', 'h263', 'h264', 'hevc'],
  ...['vc1', 'dirac', 'dnxhd', 'obu', 'av1', 'mjpeg'],
];

export interface Wrapper {
  /** Absent where FFmpeg finds it by itself. */
  readonly demuxer?: string;
  /** Where the video lies, if that is not the whole file. */
  readonly part?: ByteRange;
}

const SIGNATURES = [
  ...['\x1a\x45\xdf\xa3', '\0\0\x01\xba', '\0\0\x01\xb3', '\x30\x26\xb2\x75\x8e\x66\xcf\x11', 'FLV\x01', 'DKIF\0'],
  ...['\x06\x0e\x2b\x34\x02\x05\x01\x01', 'nut/multimedia', '.RMF\0', 'YUV4MPEG2 ', '\xb7\xd8\x00\x20\x37\x49\xda\x11'],
  ...['\x1f\x07\x00\x3f', '\x1f\x07\x00\xbf', '\x11\xd2\xd3\xab\xba\xa9\xcf\x11', 'luo ', 'BBCD\0', '\0\0\x02\x80\x01'],
  '\x12\0\x0a',
];

/** What starts a stream, wherever it lies: recorders put headers of their own first, and begin in mid-stream. */
const MARKS: readonly (readonly [string, RegExp])[] = [
  ['dhav', /DHAV[\xfc\xfd].{10}\0/s],
  ['mpeg', /\0\0\x01\xba.{8,17}\0\0\x01[\xbb\xbc\xe0]/s],
  ['h264', /\0\0\x01[\x27\x47\x67][\x2c\x42\x4d\x58\x64\x6e\x7a\xf4].{4,256}\0\0\x01[\x28\x48\x68]/s],
  ['hevc', /\0\0\x01\x40\x01.{2}\xff\xff.{8,256}\0\0\x01\x42\x01/s],
  ['m4v', /\0\0\x01[\0-\x1f]\0\0\x01[\x20-\x2f].{6,256}\0\0\x01\xb6/s],
  ['mpegvideo', /\0\0\x01\xb3.{8,256}\0\0\x01\xb8.{4}\0\0\x01\0/s],
  // As a network camera sends it.
  ['mjpeg', /content-type: ?image\/jpeg\r?\n[\t\r\n -~]{1,256}\xff\xd8\xff/i],
];
/** A file that is named as a stream is searched further: its first key frame may be seconds away. */
const SEARCHED_BYTES = { named: 2 ** 23, other: 2 ** 16 };
const LARGEST_JPEG_FRAME = 2 ** 22;
const MOST_BYTES_BETWEEN_FRAMES = 2 ** 12;
const [END_OF_JPEG, START_OF_JPEG] = [Buffer.from([0xff, 0xd9]), Buffer.from([0xff, 0xd8, 0xff])];

/** Its packets each hold a sync byte. A camcorder's have four more bytes, and a recording may start in mid-packet. */
function isTransportStream(head: Buffer): boolean {
  const repeats = (start: number, length: number): boolean =>
    [0, 1, 2, 3, 4].every((packet) => head[start + packet * length] === 0x47);
  // Text may be full of that letter, but has no zeros.
  return (
    head.includes(0) &&
    [188, 192].some((length) =>
      head.subarray(0, length).some((_, start) => repeats(start, length) && head[start + 1] !== 0x47),
    )
  );
}

/** Whether a JPEG picture is followed by another like it. A photograph may be too: by its depth, or its other eye. */
export function isJpegStream(file: BinaryFile, extension: string): boolean {
  const segments = jpegSegments(file);
  const has = (name: string): boolean => segments.some(({ head }) => head.toString('latin1', 4).startsWith(name));
  const isNamed = STREAM_EXTENSIONS.includes(extension);
  const header = frameHeaderIn(segments);
  if (!header || (!isNamed && (has('Exif\0') || has('MPF\0')))) return false;
  const scan = Math.min(file.size, segments[segments.length - 1].end);
  const bytes = file.read(scan, Math.min(file.size - scan, (isNamed ? 8 : 1) * LARGEST_JPEG_FRAME));
  const end = bytes.indexOf(END_OF_JPEG);
  const gap = end < 0 ? -1 : bytes.subarray(end, end + MOST_BYTES_BETWEEN_FRAMES).indexOf(START_OF_JPEG);
  const next = gap < 0 ? undefined : frameHeaderIn(jpegSegments(file, scan + end + gap));
  return next?.subarray(0, 10).equals(header.subarray(0, 10)) ?? false;
}

export function isContainer(file: BinaryFile): boolean {
  const head = file.read(0, Math.min(file.size, 1024));
  const text = head.toString('latin1');
  return (
    SIGNATURES.some((signature) => text.startsWith(signature)) ||
    /^(\x89PNG|RIFF.{4}AVI |\0.{3}(ftyp|moov|mdat|wide|free|skip)|OggS.*\x80theora)/s.test(text) ||
    isTransportStream(head)
  );
}

/** For a file that has no signature. `extension` is in lower case, without its dot. */
export function streamOf(file: BinaryFile, extension: string): Wrapper | undefined {
  const isNamed = STREAM_EXTENSIONS.includes(extension);
  // These have the marks of what they wrap, and FFmpeg knows them by their own.
  if (/^(mx[fg]|gxf)$/.test(extension)) return {};
  const text = file.read(0, Math.min(file.size, SEARCHED_BYTES[isNamed ? 'named' : 'other'])).toString('latin1');
  for (const [demuxer, mark] of MARKS) {
    const start = text.search(mark);
    if (start >= 0) return { demuxer, ...(start > 0 && { part: { start, end: file.size } }) };
  }
  if (!isNamed) return undefined;
  return /^mjpe?g$/.test(extension) ? { demuxer: 'mjpeg' } : {};
}
