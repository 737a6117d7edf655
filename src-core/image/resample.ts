import { createPicture, type Picture, type Rectangle } from './picture.ts';
import type { Frame } from './stack.ts';

/** The index that a mirror at each end of a line of pixels shows at `index`. */
export function mirrorIndex(index: number, length: number): number {
  const folded = ((index % (2 * length)) + 2 * length) % (2 * length);
  return folded < length ? folded : 2 * length - 1 - folded;
}

/** Keys' cubic, with a = −1/2. */
function cubic(offset: number): number {
  const t = Math.abs(offset);
  return t < 1 ? (1.5 * t - 2.5) * t * t + 1 : ((2.5 - 0.5 * t) * t - 4) * t + 2;
}

/** Enlarges `lines` runs of `length` items, each of `depth` values that lie side by side. */
function enlargeAxis(
  out: Float32Array,
  values: ArrayLike<number>,
  lines: number,
  length: number,
  depth: number,
  scale: number,
): void {
  for (let target = 0; target < length * scale; target++) {
    const position = (target - (scale - 1) / 2) / scale;
    const taps = [-1, 0, 1, 2].map((tap) => Math.floor(position) + tap);
    const [p, q, r, s] = taps.map((tap) => cubic(position - tap));
    const [a, b, c, d] = taps.map((tap) => mirrorIndex(tap, length) * depth);
    for (let line = 0; line < lines; line++) {
      let to = (line * length * scale + target) * depth;
      for (let from = line * length * depth, end = from + depth; from < end; from++) {
        out[to++] = p * values[from + a] + q * values[from + b] + r * values[from + c] + s * values[from + d];
      }
    }
  }
}

/** One frame at `scale` times its size, on the same grid as a reconstruction: what super-resolution must beat. */
export function enlargeBicubic(
  frame: Pick<Frame, 'width' | 'height' | 'channels' | 'samples'>,
  scale: number,
): Picture {
  const { width, height, channels, samples } = frame;
  const wide = new Float32Array(samples.length * scale);
  enlargeAxis(wide, samples, height, width, channels, scale);
  const enlarged = createPicture(width * scale, height * scale, channels);
  enlargeAxis(enlarged.data, wide, 1, height, width * scale * channels, scale);
  return enlarged;
}

/** A colour picture's luma. A grey picture is returned as it is. */
export function toGrey(picture: Picture): Picture {
  const { width, height, channels, data } = picture;
  if (channels === 1) return picture;
  const grey = createPicture(width, height, 1);
  for (let pixel = 0; pixel < grey.data.length; pixel++) {
    grey.data[pixel] = 0.299 * data[3 * pixel] + 0.587 * data[3 * pixel + 1] + 0.114 * data[3 * pixel + 2];
  }
  return grey;
}

export function cropPicture({ width, channels, data }: Picture, region: Rectangle): Picture {
  const cropped = createPicture(region.width, region.height, channels);
  const rowLength = region.width * channels;
  for (let row = 0; row < region.height; row++) {
    const start = ((region.y + row) * width + region.x) * channels;
    cropped.data.set(data.subarray(start, start + rowLength), row * rowLength);
  }
  return cropped;
}
