// YCbCr pages that are not JPEG (TIFF 6.0, section 21).

import { Unreadable } from '../../file-errors.ts';
import type { Raster } from '../../raster.ts';
import { Tag } from '../../tiff-tags.ts';
import type { BinaryFile } from '../binary-file.ts';
import type { Codec } from './compression.ts';
import type { Directory } from './directory.ts';
import { readSamples, type SampleLayout } from './samples.ts';

const CO_SITED = 2;

/** A block of luma and its two samples of chroma are stored together, like one pixel of a smaller image. */
function inBlocks(directory: Directory, across: number, down: number): Directory {
  const divisors: Readonly<Record<number, number>> = {
    [Tag.tileWidth]: across,
    [Tag.tileHeight]: down,
    [Tag.rowsPerStrip]: down,
  };
  return {
    ...directory,
    number: (tag, otherwise) => Math.ceil(directory.number(tag, otherwise) / (divisors[tag] ?? 1)),
  };
}

export async function readYCbCr(
  file: BinaryFile,
  directory: Directory,
  layout: SampleLayout,
  codec: Codec,
  later: number,
): Promise<Raster> {
  const { width, height, bits } = layout;
  const [across = 2, down = 2] = directory.numbers(Tag.chromaSubsampling);
  const lumas = across * down;
  const isPlain = directory.number(Tag.planarConfiguration, 1) === 1 && directory.number(Tag.predictor, 1) === 1;
  if (
    ![across, down].every((side) => [1, 2, 4].includes(side)) ||
    layout.stride !== 3 ||
    ![8, 16].includes(bits) ||
    (lumas > 1 && !isPlain)
  ) {
    throw new Unreadable('its YCbCr samples are laid out in an unusual way; save it as RGB');
  }
  const [columns, rows, stride] = [Math.ceil(width / across), Math.ceil(height / down), lumas + 2];
  const blocks = await readSamples(
    file,
    inBlocks(directory, across, down),
    { ...layout, width: columns, height: rows, stride },
    codec,
    later,
  );

  const [full, half] = [2 ** bits - 1, 2 ** (bits - 1)];
  const [ofRed = 0.299, ofGreen = 0.587, ofBlue = 0.114] = directory.numbers(Tag.lumaShares);
  const [black = 0, white = full, noBlue = half, allBlue = full, noRed = half, allRed = full] = directory.numbers(
    Tag.referenceBlackWhite,
  );
  const isCentred = directory.number(Tag.chromaPositioning) !== CO_SITED;
  const placeOf = (pixel: number, side: number, count: number): number =>
    Math.max(0, Math.min(count - 1, (pixel - (isCentred ? (side - 1) / 2 : 0)) / side));
  const along = (row: number, u: number, sample: number): number => {
    const left = blocks[(row * columns + Math.floor(u)) * stride + sample];
    return left + (u % 1) * (blocks[(row * columns + Math.ceil(u)) * stride + sample] - left);
  };
  const chromaAt = (u: number, v: number, sample: number): number =>
    (1 - (v % 1)) * along(Math.floor(v), u, sample) + (v % 1) * along(Math.ceil(v), u, sample);
  const level = (value: number): number => Math.max(0, Math.min(full, Math.round(value)));

  const samples = new (bits === 8 ? Uint8Array : Uint16Array)(3 * width * height);
  for (let y = 0, at = 0; y < height; y++) {
    const v = placeOf(y, down, rows);
    for (let x = 0; x < width; x++) {
      const u = placeOf(x, across, columns);
      const block = (Math.floor(y / down) * columns + Math.floor(x / across)) * stride;
      const luma = ((blocks[block + (y % down) * across + (x % across)] - black) * full) / (white - black);
      const blue = luma + ((chromaAt(u, v, lumas) - noBlue) * (half - 1) * (2 - 2 * ofBlue)) / (allBlue - noBlue);
      const red = luma + ((chromaAt(u, v, lumas + 1) - noRed) * (half - 1) * (2 - 2 * ofRed)) / (allRed - noRed);
      samples[at++] = level(red);
      samples[at++] = level((luma - ofBlue * blue - ofRed * red) / ofGreen);
      samples[at++] = level(blue);
    }
  }
  return { width, height, channels: 3, bits, samples, pixelsToChroma: Math.min(4, lumas) };
}
