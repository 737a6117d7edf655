// Video and animated PNG, read as a stream.

import { basename } from 'node:path';
import { causeOf, Unreadable } from '../../file-errors.ts';
import { isTransposed, type Raster, rasterFromPixels, upright } from '../../raster.ts';
import { viewAs } from '../binary-file.ts';
import type { FrameTimes } from '../clock.ts';
import type { FrameSource } from '../frame-source.ts';
import { runExternal, startExternal } from './external-ffmpeg.ts';
import { fromFaster, gainsFromFasterDecoder } from './faster-decoder.ts';
import { INPUT, OUTPUT, runFfmpeg } from './ffmpeg.ts';
import { byFields, fieldTimes } from './fields.ts';
import { hdrCurveOf, hdrDevelopment, isDolbyAlone } from './hdr.ts';
import { probeVideo, type Seek, type VideoHeader } from './probe.ts';
import { toRgbFilter } from './to-rgb.ts';
import { FIRST_VIDEO, locateVideo } from './video-file.ts';

interface Decoding {
  readonly pixelFormat: string;
  readonly bits: 8 | 16;
  readonly stride: number;
}

function chooseDecoding({ codec, pixelFormat }: VideoHeader): Decoding {
  const isDeep = /(9|10|12|14|16|32|48|64)[lb]e$/.test(pixelFormat);
  // Only PNG's alpha is sure to mean transparency: capture programs leave the fourth byte of raw video at zero.
  const hasAlpha = /png/.test(codec) && /^(rgba|ya|pal)/.test(pixelFormat);
  const stride = hasAlpha ? 4 : /^(gray|mono)/.test(pixelFormat) ? 1 : 3;
  const formats = { 1: ['gray', 'gray16le'], 3: ['rgb24', 'rgb48le'], 4: ['rgba', 'rgba64le'] }[stride];
  return { pixelFormat: formats[isDeep ? 1 : 0], bits: isDeep ? 16 : 8, stride };
}

function samplingOf({ pixelFormat }: VideoHeader): Pick<Raster, 'pixelsToChroma'> {
  if (/420|411|410|nv12|nv21|p01/.test(pixelFormat)) return { pixelsToChroma: 4 };
  return /422|440|nv16/.test(pixelFormat) ? { pixelsToChroma: 2 } : {};
}

const PREDICTING_CODEC = /^(h26[134]|hevc|av1|vp\d|mpeg[124]|msmpeg4|wmv|vc1|flv|theora|rv\d|vvc)/;
/** A codec that spends this many bits on a pixel corrects its prediction down to the frame's own noise. */
const NEARLY_LOSSLESS = 1.5;

function isPredicted({ codec, bitsPerPixel }: VideoHeader): boolean {
  return PREDICTING_CODEC.test(codec) && bitsPerPixel < NEARLY_LOSSLESS;
}

/** Some encoders store grey with its chroma one step off neutral, which parts the channels by up to this much. */
const MOST_TINT = 4;

/** Makes a frame exactly grey if its only colour is such a tint. */
function removeTint(pixels: Uint8Array): void {
  for (let at = 0; at < pixels.length; at += 3) {
    if (Math.abs(pixels[at] - pixels[at + 1]) > MOST_TINT || Math.abs(pixels[at + 2] - pixels[at + 1]) > MOST_TINT)
      return;
  }
  for (let at = 0; at < pixels.length; at += 3) {
    const luma = (77 * pixels[at] + 150 * pixels[at + 1] + 29 * pixels[at + 2] + 128) >> 8;
    pixels[at] = pixels[at + 1] = pixels[at + 2] = luma;
  }
}

/** The bytes of each frame from `first` on. After a seek, there are none unless the first is exactly the one sought. */
function decodeFrom(
  header: VideoHeader,
  first: number,
  seek: Seek | undefined,
  signal?: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const { file, external, width, height } = header;
  const { pixelFormat, bits, stride } = chooseDecoding(header);
  const entry = seek ? ['-copyts', '-noaccurate_seek', '-seek_timestamp', '1', '-ss', seek.seconds.toFixed(6)] : [];
  const start = seek
    ? `trim=start_pts=${seek.shown},select='if(n,ld(0),st(0,eq(pts,${seek.shown})))'`
    : `trim=start_frame=${first}`;
  const output = ['-vf', `${start},${toRgbFilter(header)}`, '-pix_fmt', pixelFormat, '-f', 'rawvideo'];
  const pieceBytes = (width * height * stride * bits) / 8;
  if (external) return runExternal(external, file, { entry, output, pieceBytes, signal });
  const command = [
    ...['-v', 'quiet', ...file.options, '-noautorotate', ...entry, '-i', INPUT, '-map', `0:${FIRST_VIDEO}`],
    // Each frame comes out once, whatever its timing.
    ...['-fps_mode', 'passthrough', ...output, OUTPUT],
  ];
  return runFfmpeg({ program: 'exec', path: file.path, part: file.part, arguments: command, pieceBytes, signal });
}

async function* framesFrom(header: VideoHeader, first: number, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  const seek = header.seek(first);
  let isFound = false;
  for await (const bytes of seek ? decodeFrom(header, first, seek, signal) : []) {
    isFound = true;
    yield bytes;
  }
  if (!isFound) yield* decodeFrom(header, first, undefined, signal);
}

async function* externalFramesFrom(
  header: VideoHeader,
  first: number,
  signal?: AbortSignal,
): AsyncGenerator<Uint8Array> {
  // Decoders patch up damage in their own ways, so this one is to stop at any.
  const file = { ...header.file, options: [...header.file.options, '-xerror', '-err_detect', 'explode'] };
  yield* framesFrom({ ...header, file, external: await startExternal(file, header.codec) }, first, signal);
}

function fastestFrames(
  header: VideoHeader,
  indices: readonly number[],
  signal?: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const [first] = indices;
  const usual = (skipped: number): AsyncGenerator<Uint8Array> => framesFrom(header, first + skipped, signal);
  const gains = gainsFromFasterDecoder(header, indices[indices.length - 1] - first + 1);
  return gains ? fromFaster(usual, externalFramesFrom(header, first, signal)) : usual(0);
}

async function* readVideo(
  header: VideoHeader,
  indices: readonly number[],
  signal?: AbortSignal,
): AsyncGenerator<Raster | Unreadable> {
  const { width, height } = header;
  const { pixelFormat, bits, stride } = chooseDecoding(header);
  const pieceBytes = (width * height * stride * bits) / 8;
  const development = hdrDevelopment(header.colour, bits);
  let [frame, next] = [indices[0], 0];
  try {
    for await (const bytes of fastestFrames(header, indices, signal)) {
      if (frame++ !== indices[next] || bytes.length < pieceBytes) continue;
      if (pixelFormat === 'rgb24' && /^(yu|uy|nv)/.test(header.pixelFormat)) removeTint(bytes);
      const raster = rasterFromPixels(width, height, bits, bits === 16 ? viewAs(Uint16Array, bytes) : bytes);
      yield {
        ...raster,
        ...samplingOf(header),
        ...(isPredicted(header) && { isPredicted: true }),
        ...(development && { development }),
      };
      if (++next === indices.length) return;
    }
    if (next === 0) throw new Unreadable(`its video (${header.codec}) is damaged, or cannot be decoded`);
  } catch (error) {
    const fault = new Unreadable(causeOf(error));
    for (; next < indices.length; next++) yield fault;
  }
}

export async function openVideo(path: string): Promise<FrameSource> {
  const header = await probeVideo(locateVideo(path));
  const { count, lost, firstField, orientation } = header;
  const [width, height, pixelAspect] = isTransposed(orientation)
    ? [header.height, header.width, 1 / header.pixelAspect]
    : [header.width, header.height, header.pixelAspect];
  const fields = firstField !== undefined;
  const { bits, stride } = chooseDecoding(header);
  const warnings = [];
  if (lost > 0)
    warnings.push(
      `${basename(path)} holds ${count} of the ${count + lost} frames that its header lists: it is cut off, or the camera dropped some.`,
    );
  if (fields) warnings.push(`${basename(path)} is interlaced, so each of its ${2 * count} fields counts as a frame.`);
  if (isDolbyAlone(header.colour))
    warnings.push(
      `${basename(path)} is Dolby Vision with no HLG or HDR10 base layer, so its colours come out wrong. Export it as HLG, HDR10 or ordinary video first.`,
    );
  const isSquare = Math.abs(pixelAspect - 1) < 0.005;
  if (!isSquare) {
    warnings.push(
      `The pixels of ${basename(path)} are not square, nor are the result's. If a viewer shows it out of shape, stretch its width to ${Number((100 * pixelAspect).toFixed(1))}%.`,
    );
  }
  const readWoven: FrameSource['read'] = (indices, signal) => readVideo(header, indices, signal);
  const readStored = fields ? byFields(readWoven, firstField) : readWoven;
  return {
    width,
    height,
    count: fields ? 2 * count : count,
    bytesPerPixel: (Math.min(3, stride) * bits) / 8,
    metadata: { ...(!isSquare && { pixelAspect }), ...(hdrCurveOf(header.colour) && { isLinearLight: true }) },
    isVideo: true,
    warnings,
    async times(wanted: number = 2 * count, signal?: AbortSignal): Promise<FrameTimes> {
      const seconds = await header.times(wanted, signal);
      return { seconds: fields ? fieldTimes(seconds) : seconds };
    },
    async *read(indices: readonly number[], signal?: AbortSignal): AsyncGenerator<Raster | Unreadable> {
      for await (const frame of readStored(indices, signal))
        yield frame instanceof Unreadable ? frame : upright(frame, orientation);
    },
  };
}
