// What a TIFF page's numbers mean: grey, colour, a palette, transparency.

import { PixelFlag } from '../../../../src-core/image/stack.ts';
import { Unreadable } from '../../file-errors.ts';
import { opaqueLevel, type Raster, takeChannels, transparencyFlags, upright } from '../../raster.ts';
import { Photometric, SampleFormat, Tag } from '../../tiff-tags.ts';
import type { BinaryFile } from '../binary-file.ts';
import { CODECS } from './compression.ts';
import type { Directory } from './directory.ts';
import { applyPalette } from './palette.ts';
import { flagGaps, readLayout, readSamples, type SampleLayout } from './samples.ts';
import { readYCbCr } from './y-cb-cr.ts';

export interface PageOptions {
  /** The one sample of a pixel to take, from 0. Absent for a page that is read as the grey or colour that it claims. */
  readonly band?: number;
  /** See `readSamples`. */
  readonly later: number;
  /** Its palette or its inverted greys are only a way to display measured values. */
  readonly ignoresLookup: boolean;
}

const [PREMULTIPLIED_ALPHA, STRAIGHT_ALPHA] = [1, 2];

function photometricOf(directory: Directory, { stride }: SampleLayout): number {
  return directory.number(Tag.photometric, stride === 3 ? Photometric.rgb : Photometric.blackIsZero);
}

export function isColour(directory: Directory, layout: SampleLayout): boolean {
  return photometricOf(directory, layout) > Photometric.blackIsZero;
}

function findAlpha(directory: Directory, { stride }: SampleLayout): { at: number; kind: number } | undefined {
  const extras = directory.numbers(Tag.extraSamples);
  const index = extras.findIndex((kind) => kind === PREMULTIPLIED_ALPHA || kind === STRAIGHT_ALPHA);
  const at = stride - extras.length + index;
  return index >= 0 && at > 0 ? { at, kind: extras[index] } : undefined;
}

/** How many separate grey measurements a pixel holds, by the page's own account. */
export function countBands(directory: Directory, layout: SampleLayout): number {
  return isColour(directory, layout) ? 1 : (findAlpha(directory, layout)?.at ?? layout.stride);
}

/** Satellite images mark pixels that were not measured with one value, named in GDAL's tag. */
function flagNoData(raster: Raster, directory: Directory): Raster {
  const noData = Math.fround(Number.parseFloat(directory.bytes(Tag.gdalNoData)?.toString('latin1') ?? ''));
  const { samples, channels, width, height } = raster;
  if (Number.isNaN(noData) || !samples.includes(noData)) return raster;
  const flags = raster.flags ?? new Uint8Array(width * height);
  for (let pixel = 0; pixel < flags.length; pixel++) {
    let matches = 0;
    while (matches < channels && samples[pixel * channels + matches] === noData) matches++;
    if (matches === channels) flags[pixel] = PixelFlag.missing;
  }
  return { ...raster, flags };
}

function withMissing(raster: Raster, isMissing: (pixel: number) => boolean): Raster {
  const flags = raster.flags ?? new Uint8Array(raster.width * raster.height);
  for (let pixel = 0; pixel < flags.length; pixel++) if (isMissing(pixel)) flags[pixel] = PixelFlag.missing;
  return flags.includes(PixelFlag.missing) ? { ...raster, flags } : raster;
}

/** Takes out of an upright page the pixels that are zero in its mask, which is a page of its own. */
export async function applyMask(
  raster: Raster,
  file: BinaryFile,
  mask: Directory,
  orientation: number,
): Promise<Raster> {
  const layout = readLayout(mask);
  const codec = CODECS.get(mask.number(Tag.compression, 1));
  if (!codec) throw new Unreadable("its mask's compression is unusual; save it with Deflate or LZW");
  const stored = takeChannels(await readSamples(file, mask, layout, codec, 0), layout.stride, 0, 1);
  const { samples } = upright({ ...layout, channels: 1, samples: stored }, orientation);
  return withMissing(raster, (pixel) => samples[pixel] === 0);
}

/** Undefined for the pages that are left to libtiff: JPEG or fax compression, and inks or other colour spaces. */
export async function decodePage(
  file: BinaryFile,
  directory: Directory,
  options: PageOptions,
): Promise<Raster | undefined> {
  const layout = readLayout(directory);
  const { width, height, stride, format } = layout;
  const photometric = photometricOf(directory, layout);
  const codec = CODECS.get(directory.number(Tag.compression, 1));
  const orientation = directory.number(Tag.orientation, 1);
  if (codec && photometric === Photometric.yCbCr) {
    return upright(await readYCbCr(file, directory, layout, codec, options.later), orientation);
  }
  if (!codec || photometric > Photometric.palette) return undefined;
  const channels = photometric === Photometric.rgb && options.band === undefined ? 3 : 1;
  const { band = 0 } = options;
  if (band + channels > stride) throw new Unreadable('it has too few samples in a pixel');

  const stored = await readSamples(file, directory, layout, codec, options.later);
  const full = format === SampleFormat.float ? 1 : 2 ** (layout.bits - (format === SampleFormat.signed ? 1 : 0)) - 1;
  const alpha = findAlpha(directory, layout);
  const opaque = alpha && alpha.at > band ? opaqueLevel(stored, stride, alpha.at) : undefined;
  // Premultiplied colours are darkened wherever they are not fully opaque.
  const flags =
    alpha && opaque
      ? transparencyFlags(stored, stride, alpha.at, alpha.kind === STRAIGHT_ALPHA ? opaque / 2 : opaque)
      : undefined;
  const samples = takeChannels(stored, stride, band, channels);
  const bits = samples instanceof Float32Array ? Math.max(32, layout.bits) : layout.bits;
  let raster = flagNoData({ width, height, channels, bits, samples, flags }, directory);
  const gaps = flagGaps(directory, layout, codec, band);
  if (gaps) raster = withMissing(raster, (pixel) => gaps[pixel] === PixelFlag.missing);
  if (photometric === Photometric.palette && !options.ignoresLookup) {
    raster = { ...raster, channels: 3, ...applyPalette(samples, layout.bits, directory.numbers(Tag.colourMap)) };
  } else if (photometric === Photometric.whiteIsZero && !options.ignoresLookup) {
    const white = format === SampleFormat.signed ? -1 : full;
    for (let at = 0; at < samples.length; at++) samples[at] = white - samples[at];
  }
  return upright(raster, orientation);
}
