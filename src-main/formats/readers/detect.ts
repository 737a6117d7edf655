import { extname } from 'node:path';
import { RAW_EXTENSIONS } from '../extensions.ts';
import { Unreadable } from '../file-errors.ts';
import { type BinaryFile, withFile } from './binary-file.ts';
import type { AxisChoice, FrameSource, Reader } from './frame-source.ts';
import { isGzip, peekInGzip } from './gzip.ts';
import { holdsCameraRaw } from './tiff/camera-raw.ts';

export type Format = 'common' | 'tiff' | 'fits' | 'ser' | 'bmp' | 'heic' | 'video' | 'raw' | 'xisf' | 'pnm';

/** Each decoder is loaded only when a file needs it. */
const READERS: Readonly<Record<Format, () => Promise<Reader>>> = {
  common: async () => (await import('./common-image.ts')).openCommonImage,
  tiff: async () => (await import('./tiff/tiff.ts')).openTiff,
  fits: async () => (await import('./fits.ts')).openFits,
  ser: async () => (await import('./ser.ts')).openSer,
  bmp: async () => (await import('./bmp.ts')).openBmp,
  heic: async () => (await import('./heic.ts')).openHeic,
  xisf: async () => (await import('./xisf.ts')).openXisf,
  pnm: async () => (await import('./pnm.ts')).openPnm,
  raw: async () => (await import('./raw/raw.ts')).openRaw,
  video: async () => (await import('./video/video.ts')).openVideo,
};

const RAW_SIGNATURES = ['FUJIFILMCCD-RAW', 'IIRO', 'IIRS', 'MMOR', 'IIU\0', 'FOVb', '\0MRM', 'II\x1a\0\0\0HEAPCCDR'];
const TIFF_SIGNATURES = ['II*\0', 'MM\0*', 'II+\0', 'MM\0+'];
/** MPEG program and video streams, and Windows Media. */
const STREAM_SIGNATURES = ['\0\0\x01\xba', '\0\0\x01\xb3', '\x30\x26\xb2\x75\x8e\x66\xcf\x11'];
const BMP_HEADER_SIZES = [12, 40, 52, 56, 64, 108, 124];

/** An animated PNG has an acTL chunk before its first IDAT. */
function isAnimatedPng(file: BinaryFile): boolean {
  for (let at = 8, chunks = 0; at + 8 <= file.size && chunks < 256; chunks++) {
    const chunk = file.read(at, 8);
    const type = chunk.toString('latin1', 4);
    if (type === 'acTL' || type === 'IDAT') return type === 'acTL';
    at += chunk.readUInt32BE(0) + 12;
  }
  return false;
}

/** Its packets each hold a sync byte. A camcorder's have four more bytes, and a recording may start in mid-packet. */
function isTransportStream(file: BinaryFile): boolean {
  const head = file.read(0, Math.min(file.size, 1024));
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

function formatOfBrands(head: Buffer): Format {
  const brands: string[] = head.toString('latin1', 8, head.readUInt32BE(0)).match(/.{4}/gs) ?? [];
  const has = (...wanted: string[]): boolean => wanted.some((brand) => brands.includes(brand));
  if (has('crx ')) return 'raw';
  if (has('avis')) return 'video';
  if (has('avif')) return 'common';
  return has('heic', 'heix', 'heim', 'heis', 'mif1') ? 'heic' : 'video';
}

function formatOfFile(file: BinaryFile, extension: string): Format {
  if (file.size === 0) throw new Unreadable('it is empty');
  const head = file.read(0, Math.min(file.size, 256));
  const text = head.toString('latin1');
  const at = (position: number, ...signatures: string[]): boolean =>
    signatures.some((signature) => text.startsWith(signature, position));
  const isNamedRaw = RAW_EXTENSIONS.includes(extension.slice(1).toLowerCase());

  if (at(0, '\x89PNG')) return isAnimatedPng(file) ? 'video' : 'common';
  if (at(0, '\xff\xd8\xff', 'GIF87a', 'GIF89a') || (at(0, 'RIFF') && at(8, 'WEBP'))) return 'common';
  if (at(0, ...RAW_SIGNATURES)) return 'raw';
  if (at(0, ...TIFF_SIGNATURES)) {
    // Many RAW formats are TIFF files whose first page is only a preview.
    return at(8, 'CR\x02') || isNamedRaw || holdsCameraRaw(file) ? 'raw' : 'tiff';
  }
  if (at(0, 'SIMPLE  =') || (isGzip(file) && peekInGzip(file).startsWith('SIMPLE  ='))) return 'fits';
  if (at(0, 'XISF0100')) return 'xisf';
  if (/^P[2356]\s+[#\d]/.test(text)) return 'pnm';
  if (at(0, 'LUCAM-RECORDER')) return 'ser';
  if (at(0, 'BM') && head.length >= 18 && BMP_HEADER_SIZES.includes(head.readUInt32LE(14))) return 'bmp';
  if (at(4, 'ftyp')) return formatOfBrands(head);
  if (at(0, '\0') && at(4, 'moov', 'mdat', 'wide', 'free', 'skip')) return 'video';
  if ((at(0, 'RIFF') && at(8, 'AVI ')) || at(0, '\x1a\x45\xdf\xa3')) return 'video';
  if (at(0, ...STREAM_SIGNATURES) || isTransportStream(file)) return 'video';
  // Some capture programs put their own name where the SER signature belongs.
  if (/^\.ser$/i.test(extension) && head.length >= 178) return 'ser';
  // LibRaw knows some old cameras' files only by their size.
  if (isNamedRaw) return 'raw';
  if (at(0, '\x1f\x8b', 'PK\x03\x04')) throw new Unreadable('it is a compressed archive; unpack it first');
  throw new Unreadable('it is not an image or a video in a format that Resolvent reads');
}

export function detectFormat(path: string): Format {
  return withFile(path, (file) => formatOfFile(file, extname(path)));
}

/** Reads a file's header with the reader that its content calls for. */
export async function openSource(path: string, choice: AxisChoice = {}): Promise<FrameSource> {
  const reader = await READERS[detectFormat(path)]();
  return reader(path, choice);
}

/** The size of a file's axis of channels or bands, or 1 if it has none. */
export async function countChannels(path: string): Promise<number> {
  return (await openSource(path, { channel: 1, plane: 1, frames: '1-' })).channelCount ?? 1;
}
