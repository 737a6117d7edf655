import type { Lattice } from '../image/lattice.ts';
import type { Rectangle } from '../image/picture.ts';
import { colourAt, PixelFlag } from '../image/stack.ts';
import type { Reading } from './colours.ts';
import type { Exposure } from './exposure.ts';
import type { Units } from './units.ts';

/** Where `readPixels` writes: planes of one stride. */
export interface PixelTargets {
  readonly stride: number;
  readonly values: readonly Float32Array[];
  /** Comes in as 1 for the pixels that are wanted; missing ones are set to 0. */
  readonly usable: Float32Array;
}

/**
 * Reads an area of a lattice in the engine's units, white-balanced if it is camera RAW. It returns the clipped pixels, as 1 + index, negated for those
 * clipped from below. A pixel counts as clipped only if all the colours that are read are: otherwise it holds news.
 */
export function readPixels(
  { frame, gain, offset }: Exposure,
  lattice: Lattice,
  area: Rectangle,
  mixes: Reading['mixes'],
  { level, unit, clip }: Units,
  { stride, values, usable }: PixelTargets,
): Int32Array {
  const { samples, flags, channels, mosaic, development } = frame;
  const balance = development?.balance ?? [];
  const [byRed = 1, byGreen = 1, byBlue = 1] = mosaic ? [balance[colourAt(mosaic, lattice.x, lattice.y)]] : balance;
  const { low, high } = clip;
  const zero = offset + gain * level;
  const perLevel = 1 / (gain * unit);
  const second = channels === 3 ? 1 : 0;
  const clipped: number[] = [];
  values.forEach((plane, channel) => {
    const [red, green = 0, blue = 0] = mixes[channel].map((share) => share * perLevel);
    for (let y = 0; y < area.height; y++) {
      let pixel = (lattice.y + (area.y + y) * lattice.step) * frame.width + lattice.x + area.x * lattice.step;
      for (let index = y * stride, end = index + area.width; index < end; index++, pixel += lattice.step) {
        const r = samples[pixel * channels];
        const g = samples[pixel * channels + second];
        const b = samples[pixel * channels + 2 * second];
        const value = red * (byRed * r - zero) + green * (byGreen * g - zero) + blue * (byBlue * b - zero);
        const flag = flags === undefined ? PixelFlag.measured : flags[pixel];
        if (flag === PixelFlag.missing || flag === PixelFlag.interpolated || !Number.isFinite(value)) usable[index] = 0;
        plane[index] = usable[index] === 0 ? 0 : value;
        if (channel > 0 || usable[index] === 0) continue;
        if (flag === PixelFlag.clippedHigh || ((r >= high || !red) && (g >= high || !green) && (b >= high || !blue)))
          clipped.push(index + 1);
        else if (flag === PixelFlag.clippedLow || ((r <= low || !red) && (g <= low || !green) && (b <= low || !blue)))
          clipped.push(-index - 1);
      }
    }
  });
  return Int32Array.from(clipped);
}
