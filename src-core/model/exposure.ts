import type { ClipLevels } from '../image/clipping.ts';
import { compose, type Homography, invert, mapPoint } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import { type Frame, PixelFlag } from '../image/stack.ts';

/** A frame, and what is believed about how it was taken. */
export interface Exposure {
  readonly frame: Frame;
  readonly toReference: Homography;
  /** frame = gain · scene + offset, in the input's units. */
  readonly gain: number;
  readonly offset: number;
  /** The inverse of its noise variance, once the gain is divided out, relative to the stack's γn. */
  readonly precision: number;
}

/** The engine works on (value − level) / unit, so that float32 serves any input alike. */
export interface Units {
  readonly level: number;
  readonly unit: number;
  readonly clip: ClipLevels;
  /** The gap between the levels that values were rounded to, in the engine's units. Near zero for floats. */
  readonly step: number;
}

/** Every `step`-th pixel of a frame from (x, y): all of them, or one colour's corner of a mosaic. */
export interface Lattice {
  readonly x: number;
  readonly y: number;
  readonly step: 1 | 2;
}

/** Which pixels are read, and the mix of their colours that makes each channel. */
export interface Reading {
  readonly lattices: readonly Lattice[];
  readonly mixes: readonly (readonly number[])[];
}

export function latticeToReference({ toReference }: Exposure, { x, y, step }: Lattice): Homography {
  return compose(toReference, [step, 0, x, 0, step, y, 0, 0, 1]);
}

/** The lattice's pixels that may fall on a tile, with `spare` more for later corrections. Null if none do. */
export function footprint(
  frame: Frame,
  lattice: Lattice,
  toTile: Homography,
  tile: { width: number; height: number },
  spare: number,
): Rectangle | null {
  const fromTile = invert(toTile);
  const corners = [-0.5, tile.width - 0.5].flatMap((x) =>
    [-0.5, tile.height - 0.5].map((y) => mapPoint(fromTile, x, y)),
  );
  const span = (axis: number, length: number): number[] => [
    Math.max(0, Math.ceil(Math.min(...corners.map((corner) => corner[axis]))) - spare),
    Math.min(Math.ceil(length / lattice.step), Math.ceil(Math.max(...corners.map((corner) => corner[axis]))) + spare),
  ];
  const [x, right] = span(0, frame.width - lattice.x);
  const [y, bottom] = span(1, frame.height - lattice.y);
  return right > x && bottom > y ? { x, y, width: right - x, height: bottom - y } : null;
}

/** Where `readPixels` writes: planes of one stride. */
export interface PixelTargets {
  readonly stride: number;
  readonly values: readonly Float32Array[];
  /** Comes in as 1 for the pixels that are wanted; missing ones are set to 0. */
  readonly usable: Float32Array;
}

/**
 * Reads an area of a lattice in the engine's units. It returns the clipped pixels, as 1 + index, negated for those
 * clipped from below. A colour pixel counts as clipped only if all three colours are: otherwise it still holds news.
 */
export function readPixels(
  { frame, gain, offset }: Exposure,
  lattice: Lattice,
  area: Rectangle,
  mixes: Reading['mixes'],
  { level, unit, clip }: Units,
  { stride, values, usable }: PixelTargets,
): Int32Array {
  const { samples, flags, channels } = frame;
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
        const value = red * (r - zero) + green * (g - zero) + blue * (b - zero);
        const flag = flags === undefined ? PixelFlag.measured : flags[pixel];
        if (flag === PixelFlag.missing || !Number.isFinite(value)) usable[index] = 0;
        plane[index] = usable[index] === 0 ? 0 : value;
        if (channel > 0 || usable[index] === 0) continue;
        if (flag === PixelFlag.clippedHigh || (r >= high && g >= high && b >= high)) clipped.push(index + 1);
        else if (flag === PixelFlag.clippedLow || (r <= low && g <= low && b <= low)) clipped.push(-index - 1);
      }
    }
  });
  return Int32Array.from(clipped);
}
