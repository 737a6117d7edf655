// Cuts a block out of a picture or a frame, at the size that the screen needs.

import { cubic } from '../../../src-core/image/grey-filters.ts';
import type { Homography } from '../../../src-core/image/homography.ts';
import type { Picture, Rectangle } from '../../../src-core/image/picture.ts';
import type { Frame } from '../../../src-core/image/stack.ts';

/** A shrunk pixel is the mean of at most this many by this many of the picture's. */
const MOST_TAPS = 4;

type Raster = Omit<Picture, 'data'> & { readonly data: ArrayLike<number> };

/** For each shrunk pixel along one axis, the pixels that it is the mean of. */
function tapsAlong(first: number, count: number, step: number, length: number): Int32Array {
  const taps = Math.min(step, MOST_TAPS);
  return Int32Array.from({ length: count * taps }, (_, index) =>
    Math.min(length - 1, Math.floor((first + (index + 0.5) / taps) * step)),
  );
}

/** A block of the raster after it has been shrunk `step` times. */
export function shrunkBlock(raster: Raster, step: number, { x, y, width, height }: Rectangle): Picture {
  const { channels, data } = raster;
  const taps = Math.min(step, MOST_TAPS);
  const columns = tapsAlong(x, width, step, raster.width);
  const rows = tapsAlong(y, height, step, raster.height);
  const sums = new Float32Array(width * height * channels);
  const weight = 1 / (taps * taps);
  for (let row = 0; row < rows.length; row++) {
    const line = rows[row] * raster.width;
    for (let channel = 0; channel < channels; channel++) {
      let to = Math.floor(row / taps) * width * channels + channel;
      for (let column = 0; column < columns.length; to += channels) {
        let sum = 0;
        for (let tap = 0; tap < taps; tap++) sum += data[(line + columns[column++]) * channels + channel];
        sums[to] += sum * weight;
      }
    }
  }
  return { width, height, channels, data: sums };
}

function coloursOf(frame: Frame): 1 | 3 {
  return frame.mosaic ? 3 : frame.channels;
}

/** Reads whole pixels, held within the frame. A mosaic's pixel takes each colour from its own 2×2 cell. */
function pixelReader({
  samples,
  width,
  height,
  channels,
  mosaic,
}: Frame): (x: number, y: number, colour: number) => number {
  const sites = [...'RGB'].map((colour) => mosaic?.indexOf(colour) ?? 0);
  return (x, y, colour) => {
    const column = Math.max(0, Math.min(width - 1, mosaic ? (x & ~1) + (sites[colour] & 1) : x));
    const row = Math.max(0, Math.min(height - 1, mosaic ? (y & ~1) + (sites[colour] >> 1) : y));
    return samples[(row * width + column) * channels + (mosaic ? 0 : colour)];
  };
}

/**
 * A block of a frame as `toFrame` sees it: that maps the block's pixel centres to the frame's. What lies outside the
 * frame is NaN.
 */
export function warpedBlock(
  frame: Frame,
  toFrame: Homography,
  width: number,
  height: number,
  smooth: boolean,
): Picture {
  const channels = coloursOf(frame);
  const read = pixelReader(frame);
  const along = (x: number, y: number, colour: number, t: number): number =>
    cubic(read(x - 1, y, colour), read(x, y, colour), read(x + 1, y, colour), read(x + 2, y, colour), t);
  const [a, b, c, d, e, f, g, h, i] = toFrame;
  const data = new Float32Array(width * height * channels).fill(Number.NaN);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const depth = g * column + h * row + i;
      const u = (a * column + b * row + c) / depth;
      const v = (d * column + e * row + f) / depth;
      if (!(u >= -0.5 && v >= -0.5 && u <= frame.width - 0.5 && v <= frame.height - 0.5)) continue;
      const x = Math.floor(smooth ? u : u + 0.5);
      const y = Math.floor(smooth ? v : v + 0.5);
      for (let k = 0; k < channels; k++) {
        const t = u - x;
        data[(row * width + column) * channels + k] = smooth
          ? cubic(along(x, y - 1, k, t), along(x, y, k, t), along(x, y + 1, k, t), along(x, y + 2, k, t), v - y)
          : read(x, y, k);
      }
    }
  }
  return { width, height, channels, data };
}
