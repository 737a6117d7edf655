// Cuts a block out of a picture or a frame, at the size that the screen needs.

import { develop } from './development.ts';
import { cubic } from './grey-filters.ts';
import type { Homography } from './homography.ts';
import type { Picture, Rectangle } from './picture.ts';
import { colourAt, type Frame, type Mosaic, periodOf } from './stack.ts';

/** A shrunk pixel is the mean of at most this many by this many of the picture's. */
const MOST_TAPS = 4;

type Raster = Omit<Picture, 'data'> & Pick<Frame, 'development'> & { readonly data: ArrayLike<number> };

/** Camera RAW and HDR video are shown in the result's colours and units. */
function developed(block: Picture, { development }: Pick<Frame, 'development'>): Picture {
  if (!development) return block;
  const { channels, data } = block;
  for (let at = 0; at < data.length; at++) data[at] *= development.balance[at % channels];
  develop(block, development);
  return block;
}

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
  return developed({ width, height, channels, data: sums }, raster);
}

function coloursOf(frame: Frame): 1 | 3 {
  return frame.mosaic ? 3 : frame.channels;
}

const NEIGHBOURS = [0, 1, -1, 2, -2]
  .flatMap((down, _, steps) => steps.map((across) => [across, down]))
  .sort((first, second) => Math.hypot(...first) - Math.hypot(...second));

/** For each cell of a mosaic and each colour, the step to the nearest pixel of that colour. */
function nearestSites(mosaic: Mosaic): number[][][] {
  const period = periodOf(mosaic);
  return [...mosaic].map((_, cell) => {
    const [x, y] = [period + (cell % period), period + Math.floor(cell / period)];
    return [0, 1, 2].map(
      (colour) => NEIGHBOURS.find(([across, down]) => colourAt(mosaic, x + across, y + down) === colour) ?? [0, 0],
    );
  });
}

type PixelReader = (x: number, y: number, colour: number) => number;

/** Reads whole pixels, held within the frame. A mosaic's pixel takes each colour from the nearest one that has it. */
function pixelReader({ samples, width, height, channels, mosaic }: Frame): PixelReader {
  const within = (place: number, length: number): number => Math.max(0, Math.min(length - 1, place));
  if (!mosaic) return (x, y, colour) => samples[(within(y, height) * width + within(x, width)) * channels + colour];
  const [period, sites] = [periodOf(mosaic), nearestSites(mosaic)];
  const alike = (place: number, length: number): number =>
    within(place < 0 ? place + period : place >= length ? place - period : place, length);
  return (x, y, colour) => {
    const column = within(x, width);
    const row = within(y, height);
    const step = sites[(row % period) * period + (column % period)][colour];
    return samples[alike(row + step[1], height) * width + alike(column + step[0], width)];
  };
}

function cubicAlong(read: PixelReader, x: number, y: number, colour: number, t: number): number {
  return cubic(read(x - 1, y, colour), read(x, y, colour), read(x + 1, y, colour), read(x + 2, y, colour), t);
}

function cubicAt(read: PixelReader, u: number, v: number, colour: number): number {
  const x = Math.floor(u);
  const y = Math.floor(v);
  return cubic(
    cubicAlong(read, x, y - 1, colour, u - x),
    cubicAlong(read, x, y, colour, u - x),
    cubicAlong(read, x, y + 1, colour, u - x),
    cubicAlong(read, x, y + 2, colour, u - x),
    v - y,
  );
}

function warpRow(
  out: Float32Array,
  row: number,
  frame: Frame,
  map: Homography,
  read: PixelReader,
  smooth: boolean,
): void {
  const channels = coloursOf(frame);
  const { samples, width, height, mosaic } = frame;
  for (let column = 0, at = 0; at < out.length; column++, at += channels) {
    const depth = map[6] * column + map[7] * row + map[8];
    const u = (map[0] * column + map[1] * row + map[2]) / depth;
    const v = (map[3] * column + map[4] * row + map[5]) / depth;
    if (!(u >= -0.5 && v >= -0.5 && u <= width - 0.5 && v <= height - 0.5)) continue;
    if (smooth) {
      for (let colour = 0; colour < channels; colour++) out[at + colour] = cubicAt(read, u, v, colour);
      continue;
    }
    const x = Math.min(width - 1, Math.floor(u + 0.5));
    const y = Math.min(height - 1, Math.floor(v + 0.5));
    for (let colour = 0; colour < channels; colour++)
      out[at + colour] = mosaic ? read(x, y, colour) : samples[(y * width + x) * channels + colour];
  }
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
  const data = new Float32Array(width * height * channels).fill(Number.NaN);
  for (let row = 0; row < height; row++)
    warpRow(data.subarray(row * width * channels, (row + 1) * width * channels), row, frame, toFrame, read, smooth);
  return developed({ width, height, channels, data }, frame);
}
