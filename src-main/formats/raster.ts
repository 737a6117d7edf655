import { intersect, type Rectangle } from '../../src-core/image/picture.ts';
import { type Size, wholeOf } from '../../src-core/image/regions.ts';
import { colourAt, type Frame, type Mosaic, PixelFlag, periodOf, type Samples } from '../../src-core/image/stack.ts';

/** A decoded frame that has no place in a stack yet. Its arrays are ordinary ones, which are quickly collected. */
export type Raster = Omit<Frame, 'name' | 'number'>;

/** Zeroed samples of the same type. */
function samplesLike<Kind extends Samples>(samples: Kind, length: number): Kind {
  return new (samples.constructor as new (length: number) => Kind)(length);
}

/** Copies `count` neighbouring channels, from `first` on, out of pixels that have `stride`. */
export function takeChannels<Kind extends Samples>(samples: Kind, stride: number, first: number, count: 1 | 3): Kind {
  if (stride === count) return samples;
  const taken = samplesLike(samples, (samples.length / stride) * count);
  for (let from = first, to = 0; to < taken.length; from += stride) {
    for (let channel = 0; channel < count; channel++) taken[to++] = samples[from + channel];
  }
  return taken;
}

/**
 * The level at which the sample at `alpha` in each pixel is opaque, which in some 16-bit files is 255. Undefined if it
 * is no mask, since that is opaque in most of what it shows: GDAL and tifffile call any fourth band alpha, infrared too.
 */
export function opaqueLevel(samples: Samples, stride: number, alpha: number): number | undefined {
  let [most, atMost, shown] = [0, 0, 0];
  for (let at = alpha; at < samples.length; at += stride) {
    if (!(samples[at] > 0)) continue;
    shown++;
    if (samples[at] > most) [most, atMost] = [samples[at], 1];
    else if (samples[at] === most) atMost++;
  }
  return 2 * atMost >= shown ? most || 1 : undefined;
}

/** Flags the pixels whose alpha, the sample at `alpha` in each, is below `least`. */
export function transparencyFlags(
  samples: Samples,
  stride: number,
  alpha: number,
  least: number,
): Uint8Array | undefined {
  let flags: Uint8Array | undefined;
  for (let pixel = 0, at = alpha; at < samples.length; pixel++, at += stride) {
    if (samples[at] >= least) continue;
    flags ??= new Uint8Array(samples.length / stride);
    flags[pixel] = PixelFlag.missing;
  }
  return flags;
}

/** From a decoder's grey, grey and alpha, RGB or RGBA pixels. One that is less than half opaque, or clear where alpha is no mask, is missing. */
export function rasterFromPixels(width: number, height: number, bits: number, pixels: Samples): Raster {
  const stride = pixels.length / (width * height);
  const channels = stride < 3 ? 1 : 3;
  const flags =
    stride > channels
      ? transparencyFlags(pixels, stride, channels, (opaqueLevel(pixels, stride, channels) ?? 1) / 2)
      : undefined;
  return { width, height, channels, bits, samples: takeChannels(pixels, stride, 0, channels), flags };
}

export function isGreyStoredAsColour({ channels, samples, flags, development }: Raster): boolean {
  if (channels === 1 || development) return false;
  for (let at = 0; at < samples.length; at += 3) {
    if (samples[at] === samples[at + 1] && samples[at] === samples[at + 2]) continue;
    if (!flags?.[at / 3] && !Number.isNaN(samples[at] + samples[at + 1] + samples[at + 2])) return false;
  }
  return true;
}

export function oneChannel(raster: Raster, channel: number): Raster {
  return { ...raster, channels: 1, samples: takeChannels(raster.samples, raster.channels, channel, 1) };
}

export function greyAsColour(raster: Raster): Raster {
  const samples = samplesLike(raster.samples, raster.samples.length * 3);
  for (let at = 0; at < samples.length; at += 3)
    samples[at] = samples[at + 1] = samples[at + 2] = raster.samples[at / 3];
  return { ...raster, channels: 3, samples };
}

/** The pattern of the pixels that `gather` takes from rows of `width`. */
function gatherMosaic(mosaic: Mosaic, width: number, start: number, xStep: number, yStep: number): Mosaic {
  const period = periodOf(mosaic);
  const letters = [...mosaic].map((_, cell) => {
    const place = [(start % width) + period, Math.floor(start / width) + period];
    place[Math.abs(xStep) === 1 ? 0 : 1] += Math.sign(xStep) * (cell % period);
    place[Math.abs(yStep) === 1 ? 0 : 1] += Math.sign(yStep) * Math.floor(cell / period);
    return 'RGB'[colourAt(mosaic, place[0], place[1])];
  });
  return letters.join('') as Mosaic;
}

/** A new raster whose pixel (x, y) is the old one's number `start + x · xStep + y · yStep`. */
function gather(raster: Raster, width: number, height: number, start: number, xStep: number, yStep: number): Raster {
  const copy = <Kind extends Samples>(source: Kind, channels: number): Kind => {
    const target = samplesLike(source, width * height * channels);
    for (let y = 0; y < height; y++) {
      let from = (start + y * yStep) * channels;
      let to = y * width * channels;
      if (xStep === 1) {
        target.set(source.subarray(from, from + width * channels), to);
        continue;
      }
      for (let x = 0; x < width; x++, from += xStep * channels) {
        for (let channel = 0; channel < channels; channel++) target[to++] = source[from + channel];
      }
    }
    return target;
  };
  const flags = raster.flags && copy(raster.flags, 1);
  const mosaic = raster.mosaic && { mosaic: gatherMosaic(raster.mosaic, raster.width, start, xStep, yStep) };
  return { ...raster, width, height, samples: copy(raster.samples, raster.channels), flags, ...mosaic };
}

export function crop(raster: Raster, { x, y, width, height }: Rectangle): Raster {
  return gather(raster, width, height, y * raster.width + x, 1, raster.width);
}

/** As `crop`, but the window may reach past the raster. Its pixels there are missing. */
export function reframe(raster: Raster, window: Rectangle): Raster {
  const { width, height } = window;
  const shared = intersect(window, wholeOf(raster));
  const part = crop(raster, shared);
  if (shared.width === width && shared.height === height) return part;
  const { channels, mosaic } = part;
  const [left, top] = [shared.x - window.x, shared.y - window.y];
  const samples = samplesLike(part.samples, width * height * channels);
  const flags = new Uint8Array(width * height).fill(PixelFlag.missing);
  for (let row = 0; row < part.height; row++) {
    const [from, to] = [row * part.width, (top + row) * width + left];
    samples.set(part.samples.subarray(from * channels, (from + part.width) * channels), to * channels);
    if (part.flags) flags.set(part.flags.subarray(from, from + part.width), to);
    else flags.fill(PixelFlag.measured, to, to + part.width);
  }
  const period = periodOf(mosaic);
  const [x, y] = [left, top].map((lead) => (period - (lead % period)) % period);
  const moved = mosaic && { mosaic: gatherMosaic(mosaic, period, y * period + x, 1, period) };
  return { ...part, width, height, samples, flags, ...moved };
}

/** A side that is shorter than this share of the other's is of a preview or another picture, and not of a crop. */
const LEAST_SHARE_OF_SIDE = 0.8;

export function isAboutAsLarge(first: Size, second: Size): boolean {
  const isNear = (one: number, other: number): boolean =>
    Math.min(one, other) >= LEAST_SHARE_OF_SIDE * Math.max(one, other);
  return isNear(first.width, second.width) && isNear(first.height, second.height);
}

/** Whether a TIFF or EXIF orientation exchanges width and height. */
export function isTransposed(orientation: number): boolean {
  return orientation >= 5 && orientation <= 8;
}

export const BOTTOM_UP = 4;

/** Applies a TIFF or EXIF orientation, from 1 to 8. */
export function upright(raster: Raster, orientation: number): Raster {
  if (!(orientation >= 2 && orientation <= 8)) return raster;
  const { width, height } = raster;
  const fromRight = [2, 3, 7, 8].includes(orientation);
  const fromBottom = [3, 4, 6, 7].includes(orientation);
  const start = (fromRight ? width - 1 : 0) + (fromBottom ? (height - 1) * width : 0);
  const across = fromRight ? -1 : 1;
  const down = fromBottom ? -width : width;
  return isTransposed(orientation)
    ? gather(raster, height, width, start, down, across)
    : gather(raster, width, height, start, across, down);
}
