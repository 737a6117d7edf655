import { decode } from 'bmp-ts';
import { CUT_OFF, Unreadable } from '../file-errors.ts';
import { checkFrameSize } from '../limits.ts';
import { type Raster, rasterFromPixels, takeChannels } from '../raster.ts';
import { type BinaryFile, viewAs, withFile } from './binary-file.ts';
import { type FrameSource, frameByFrame, pixelSizeFromDensity } from './frame-source.ts';

const Compression = { none: 0, runs8: 1, runs4: 2, bitFields: 3, alphaBitFields: 6 } as const;
const INCH_IN_METRES = 0.0254;
const HEADER_BYTES = 54;
/** Two bytes hold a run of at most 255 pixels. */
const MOST_GROWTH = 128;

function decodeBmp(path: string, width: number, height: number, mayHaveAlpha: boolean): Raster {
  const bytes = withFile(path, (file) => file.read(0, file.size));
  let pixels: Uint8Array;
  try {
    pixels = viewAs(Uint8Array, decode(bytes, { toRGBA: true }).data);
  } catch {
    throw new Unreadable(`${CUT_OFF}, or damaged`);
  }
  // Many programs leave the fourth byte at zero, and mean nothing by it.
  const hasAlpha = mayHaveAlpha && pixels.some((value, at) => at % 4 === 3 && value > 0);
  return rasterFromPixels(width, height, 8, hasAlpha ? pixels : takeChannels(pixels, 4, 0, 3));
}

/** The decoder trusts the header, so all that it would allocate for is checked here. */
function describeBmp(path: string, file: BinaryFile): FrameSource {
  const header = file.read(0, HEADER_BYTES);
  const [start, headerSize, width, signedHeight, compression, across, down, colours] = [
    10, 14, 18, 22, 30, 38, 42, 46,
  ].map((at) => header.readInt32LE(at));
  const [height, bits] = [Math.abs(signedHeight), header.readUInt16LE(28)];
  if (headerSize < 40 || !Object.values(Compression).some((known) => known === compression)) {
    throw new Unreadable('it is an unusual kind of BMP; save it as PNG');
  }
  checkFrameSize(width, height);
  if (![1, 4, 8, 16, 24, 32].includes(bits) || colours < 0 || colours > 256 || start < HEADER_BYTES) {
    throw new Unreadable('its BMP header is damaged');
  }
  const hasRuns = compression === Compression.runs8 || compression === Compression.runs4;
  const leastBytes = hasRuns ? (width * height) / MOST_GROWTH : Math.ceil((width * bits) / 32) * 4 * height - 3;
  if (start + leastBytes > file.size) throw new Unreadable(CUT_OFF);
  return {
    width,
    height,
    count: 1,
    bytesPerPixel: 3,
    metadata: { pixelSize: pixelSizeFromDensity(across * INCH_IN_METRES, down * INCH_IN_METRES) },
    read: frameByFrame(() => decodeBmp(path, width, height, bits >= 16 && compression >= Compression.bitFields)),
  };
}

export function openBmp(path: string): FrameSource {
  return withFile(path, (file) => describeBmp(path, file));
}
