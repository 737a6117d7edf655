import { basename } from 'node:path';
import { extensionOf, RAW_EXTENSIONS } from '../extensions.ts';
import { causeOf, Unreadable } from '../file-errors.ts';
import { type BinaryFile, withFile } from './binary-file.ts';
import type { AxisChoice, FrameSource, Reader } from './frame-source.ts';
import { isGzip, peekInGzip } from './gzip.ts';
import { holdsCameraRaw, isPhaseOne } from './tiff/camera-raw.ts';
import { clipInPhotograph } from './video/motion-photo.ts';
import { isContainer, isJpegStream, streamOf } from './video/wrappers.ts';

export type Format =
  'common' | 'tiff' | 'fits' | 'ser' | 'bmp' | 'heic' | 'video' | 'raw' | 'xisf' | 'pnm' | 'jpeg2000';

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
  jpeg2000: async () => (await import('./jpeg-2000/jpeg-2000.ts')).openJpeg2000,
  raw: async () => (await import('./raw/raw.ts')).openRaw,
  video: async () => (await import('./video/video.ts')).openVideo,
};

const RAW_SIGNATURES = ['FUJIFILMCCD-RAW', 'IIRO', 'IIRS', 'MMOR', 'IIU\0', 'FOVb', '\0MRM', 'II\x1a\0\0\0HEAPCCDR'];
const TIFF_SIGNATURES = ['II*\0', 'MM\0*', 'II+\0', 'MM\0+'];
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
  const isNamedRaw = RAW_EXTENSIONS.includes(extension);

  if (at(0, '\x89PNG')) return isAnimatedPng(file) ? 'video' : 'common';
  if (at(0, '\xff\xd8\xff')) return isJpegStream(file, extension) ? 'video' : 'common';
  if (at(0, 'GIF87a', 'GIF89a') || (at(0, 'RIFF') && at(8, 'WEBP'))) return 'common';
  if (at(0, ...RAW_SIGNATURES) || (at(0, 'II', 'MM') && isPhaseOne(file))) return 'raw';
  if (at(0, ...TIFF_SIGNATURES)) {
    // Many RAW formats are TIFF files whose first page is only a preview.
    return at(8, 'CR\x02') || isNamedRaw || holdsCameraRaw(file) ? 'raw' : 'tiff';
  }
  if (at(0, 'SIMPLE  =') || (isGzip(file) && peekInGzip(file).startsWith('SIMPLE  ='))) return 'fits';
  // Motion JPEG 2000 starts in the same way.
  if (at(0, '\0\0\0\x0cjP  ', '\xff\x4f\xff\x51')) return at(16, 'ftypmj') ? 'video' : 'jpeg2000';
  if (at(0, 'XISF0100')) return 'xisf';
  if (/^P[2356]\s+[#\d]/.test(text)) return 'pnm';
  if (at(0, 'LUCAM-RECORDER')) return 'ser';
  if (at(0, 'BM') && head.length >= 18 && BMP_HEADER_SIZES.includes(head.readUInt32LE(14))) return 'bmp';
  if (at(4, 'ftyp')) return formatOfBrands(head);
  if (isContainer(file)) return 'video';
  // Some capture programs put their own name where the SER signature belongs.
  if (extension === 'ser' && head.length >= 178) return 'ser';
  // LibRaw knows some old cameras' files only by their size.
  if (isNamedRaw) return 'raw';
  if (at(0, '\x1f\x8b', 'PK\x03\x04')) throw new Unreadable('it is a compressed archive; unpack it first');
  if (streamOf(file, extension)) return 'video';
  throw new Unreadable('it is not an image or a video in a format that Resolvent reads');
}

export function detectFormat(path: string): Format {
  return withFile(path, (file) => formatOfFile(file, extensionOf(path)));
}

/** One photograph gains no detail, so of a Motion Photo that is the whole input, the clip is read. */
async function openMotionPhoto(path: string, openStill: Reader, choice: AxisChoice): Promise<FrameSource> {
  try {
    const clip = await (await READERS.video())(path, choice);
    const warning = `${basename(path)} is a Motion Photo, so the ${clip.count} frames of its clip were read. Given with other photographs, it counts as one still.`;
    return { ...clip, warnings: [warning, ...(clip.warnings ?? [])] };
  } catch (error) {
    const warning = `Only the photograph in ${basename(path)} was read, and not its clip: ${causeOf(error)}.`;
    return { ...(await openStill(path, choice)), warnings: [warning] };
  }
}

/** Reads a file's header with the reader that its content calls for. */
export async function openSource(path: string, choice: AxisChoice = {}): Promise<FrameSource> {
  const format = detectFormat(path);
  const reader = await READERS[format]();
  const hasClip = choice.isAlone && (format === 'common' || format === 'heic') && withFile(path, clipInPhotograph);
  return hasClip ? openMotionPhoto(path, reader, choice) : reader(path, choice);
}

/** The size of a file's axis of channels or bands, or 1 if it has none. */
export async function countChannels(path: string): Promise<number> {
  return (await openSource(path, { channel: 1, plane: 1, frames: '1-' })).channelCount ?? 1;
}
