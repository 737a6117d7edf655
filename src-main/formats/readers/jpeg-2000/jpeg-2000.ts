// JPEG 2000, decoded by FFmpeg. Values stay in the file's own counts.

import { Unreadable } from '../../file-errors.ts';
import { MAX_FRAME_PIXELS } from '../../limits.ts';
import { opaqueLevel, type Raster, takeChannels, transparencyFlags } from '../../raster.ts';
import { chooseSeries } from '../axes.ts';
import { viewAs, withFile } from '../binary-file.ts';
import { type AxisChoice, type FrameSource, frameByFrame } from '../frame-source.ts';
import { INPUT, OUTPUT, runFfmpeg } from '../video/ffmpeg.ts';
import { readGeoreference } from './georeference.ts';
import { type Jpeg2000Header, readJpeg2000Header } from './header.ts';

/** The decoder's own, by the number of components, so that nothing is converted. */
const PIXEL_FORMATS = [
  ['gray', 'gray16le'],
  ['ya8', 'ya16le'],
  ['rgb24', 'rgb48le'],
  ['rgba', 'rgba64le'],
];
const UNDECODABLE = 'it is damaged, or a kind of JPEG 2000 that cannot be decoded, such as HTJ2K; convert it to a TIFF';

async function decodeBytes(
  path: string,
  header: Jpeg2000Header,
  stride: number,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  const { width, height, bits, isCoded, codestream } = header;
  const toRgb = ['-vf', 'scale=flags=bicubic+accurate_rnd+full_chroma_int:in_range=pc:in_color_matrix=bt601'];
  const command = [
    ...['-v', 'quiet', '-max_pixels', String(MAX_FRAME_PIXELS), '-f', 'image2', '-pattern_type', 'none'],
    ...['-c:v', 'jpeg2000', '-i', INPUT, ...(isCoded ? toRgb : [])],
    ...['-pix_fmt', PIXEL_FORMATS[stride - 1][Number(bits > 8)], '-f', 'rawvideo', OUTPUT],
  ];
  const pieceBytes = width * height * stride * Math.ceil(bits / 8);
  // Given the boxes too, the decoder refuses bands that are no colours.
  const part = isCoded ? undefined : codestream;
  try {
    for await (const bytes of runFfmpeg({ program: 'exec', path, part, arguments: command, pieceBytes, signal }))
      if (bytes.length === pieceBytes) return bytes;
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
  }
  throw new Unreadable(UNDECODABLE);
}

/** The decoder moves values to the top of their word, unless there are two to a pixel, and makes signed ones unsigned. */
function asStored(bytes: Uint8Array, { bits, isSigned, isCoded }: Jpeg2000Header, stride: number): Raster['samples'] {
  const words = bits > 8 ? viewAs(Uint16Array, bytes) : bytes;
  const shift = (stride === 2 && bits > 8) || (isCoded && bits <= 8) ? 0 : 8 * words.BYTES_PER_ELEMENT - bits;
  const samples = !isSigned ? words : bits > 8 ? viewAs(Int16Array, bytes) : new Int16Array(words.length);
  const offset = isSigned ? 2 ** (bits - 1) : 0;
  for (let at = 0; at < words.length; at++) samples[at] = (words[at] >> shift) - offset;
  return samples;
}

export function openJpeg2000(path: string, choice: AxisChoice): FrameSource {
  const header = withFile(path, readJpeg2000Header);
  const { width, height, components, isColour, isCoded, hasAlpha, pixelsToChroma, colourProfile } = header;
  const stride = isCoded ? Math.max(3, components) : components;
  const pictured = isColour ? 3 : Math.max(1, components - Number(hasAlpha));
  const isFurtherBand = (choice.channel ?? 1) > pictured && (choice.channel ?? 1) <= stride;
  const bands = isFurtherBand ? stride : isColour ? 1 : pictured;
  const { count, chosenAxes, channelCount, imageOf } = chooseSeries(path, [{ kind: 'channel', size: bands }], choice);
  const channels = isColour && !isFurtherBand ? 3 : 1;
  const bits = isCoded ? Math.max(8, header.bits) : header.bits;

  const decode = async (frame: number, signal?: AbortSignal): Promise<Raster> => {
    const all = asStored(await decodeBytes(path, header, stride, signal), header, stride);
    const opaque = hasAlpha && !isFurtherBand ? opaqueLevel(all, stride, stride - 1) : undefined;
    return {
      ...{ width, height, channels, bits },
      samples: takeChannels(all, stride, imageOf(frame), channels),
      flags: opaque === undefined ? undefined : transparencyFlags(all, stride, stride - 1, opaque / 2),
      ...(channels === 3 && pixelsToChroma > 1 && { pixelsToChroma }),
    };
  };
  return {
    ...{ width, height, count, chosenAxes, channelCount },
    ...(bands > 1 && { hasBands: true }),
    bytesPerPixel: channels * (bits > 8 || header.isSigned ? 2 : 1),
    metadata: { colourProfile, geoTags: withFile(path, (file) => readGeoreference(file, header.boxes)) },
    read: (indices, signal) => frameByFrame((frame) => decode(frame, signal))(indices),
  };
}
