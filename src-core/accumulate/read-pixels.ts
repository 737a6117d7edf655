import type { Lattice } from '../image/lattice.ts';
import type { Frame } from '../image/stack.ts';
import { colourAt, PixelFlag } from '../image/stack.ts';
import { rowsOf } from '../image/stored-frames.ts';
import { lookUp, type ToneTable } from '../image/tone-table.ts';
import { roundUp } from '../kernels/grid.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Patch } from '../kernels/patch.ts';
import type { Planes } from '../kernels/planes.ts';
import type { Reading } from '../model/colours.ts';
import type { Exposure } from '../model/exposure.ts';
import type { Units } from '../model/units.ts';

/** Where `readPixels` writes: planes of the patch. */
export interface PixelTargets {
  readonly values: readonly Pointer[];
  /** Comes in as 1 for the pixels that are wanted; missing ones are set to 0. */
  readonly usable: Pointer;
}

/** Shared memory is copied byte by byte, unless both sides are aligned alike within this many. */
const WORD = 8;

/** A new plane for each of the frame's colours. */
function copyColours(planes: Planes, frame: Frame, pixels: Lattice): Pointer[] {
  const { heap, grid, kernels } = planes;
  const { channels } = frame;
  const colours = Array.from({ length: channels }, () => planes.create());
  const samples = rowsOf(frame, pixels.y, (grid.height - 1) * pixels.step + 1);
  const size = samples.BYTES_PER_ELEMENT;
  const step = pixels.step * channels;
  const length = size * ((grid.width - 1) * step + channels);
  const [start, pitch] = [samples.byteOffset + size * pixels.x * channels, size * frame.width * step];
  const stride = roundUp(length, WORD) + (pitch % WORD);
  heap.scoped(() => {
    // The kernel reads whole vectors.
    const rows = heap.allocate(Math.ceil((stride * grid.height + WORD) / 4) + 4 * step) + (start % WORD);
    const copy = heap.bytes(rows as Pointer, stride * grid.height);
    for (let y = 0; y < grid.height; y++)
      copy.set(new Uint8Array(samples.buffer, start + y * pitch, length), y * stride);
    const kind = samples instanceof Int16Array ? -size : size;
    for (const [colour, plane] of colours.entries())
      kernels.pickSamples(plane, (rows + colour * size) as Pointer, kind, step, stride, ...planes.shape);
  });
  return colours;
}

function straightened(planes: Planes, plane: Pointer, table: ToneTable): Pointer {
  const out = planes.create();
  const [from, to] = [planes.view(plane), planes.view(out)];
  for (let at = 0; at < to.length; at++) to[at] = lookUp(table, from[at]);
  return out;
}

/** Drops the pixels that the frame flags as no measurement. It lists those that it flags as clipped. */
function readFlags(planes: Planes, flags: Uint8Array, frameWidth: number, pixels: Lattice, plane: Pointer): number[] {
  const { width, height, stride } = planes.grid;
  const usable = planes.view(plane);
  const clipped: number[] = [];
  for (let y = 0; y < height; y++) {
    let pixel = (pixels.y + y * pixels.step) * frameWidth + pixels.x;
    for (let index = y * stride, end = index + width; index < end; index++, pixel += pixels.step) {
      const flag = flags[pixel];
      if (flag === PixelFlag.measured) continue;
      if (flag === PixelFlag.clippedHigh) clipped.push(index + 1);
      else if (flag === PixelFlag.clippedLow) clipped.push(-index - 1);
      else usable[index] = 0;
    }
  }
  return clipped;
}

/**
 * Reads a patch in the engine's units, white-balanced if it is camera RAW. It returns the clipped pixels, as 1 + index,
 * negated for those clipped from below. A pixel counts as clipped only if all the colours that are read are: otherwise
 * it holds news.
 */
export function readPixels(
  { frame, gain, offset, straightening }: Exposure,
  { planes, pixels }: Patch,
  mixes: Reading['mixes'],
  { level, unit, clip }: Units,
  { values, usable }: PixelTargets,
): Int32Array {
  const { heap, kernels, grid } = planes;
  const { flags, mosaic, development } = frame;
  const balance = development?.balance ?? [];
  const gains = mosaic ? [balance[colourAt(mosaic, pixels.x, pixels.y)]] : balance;
  const flagged = flags ? readFlags(planes, flags, frame.width, pixels, usable) : [];
  return heap.scoped(() => {
    const colours = copyColours(planes, frame, pixels);
    const straight = straightening ? colours.map((plane) => straightened(planes, plane, straightening)) : colours;
    values.forEach((plane, channel) => {
      planes.zero(plane);
      straight.forEach((samples, colour) => {
        const share = (mixes[channel][colour] ?? 0) / (gain * unit);
        kernels.addColour(plane, samples, share, gains[colour] ?? 1, offset + gain * level, usable, grid.length);
      });
    });
    const [first, second = first, third = first] = colours.filter((_, colour) => mixes[0][colour]);
    const list = planes.create();
    const count = kernels.listClipped(list, first, second, third, usable, clip.low, clip.high, grid.length);
    const found = heap.integers(list, count).slice();
    if (flagged.length === 0) return found;
    const isUsable = planes.view(usable);
    const others = found.filter((entry) => {
      const [x, y] = [(Math.abs(entry) - 1) % grid.stride, Math.floor((Math.abs(entry) - 1) / grid.stride)];
      return !flags?.[(pixels.y + y * pixels.step) * frame.width + pixels.x + x * pixels.step];
    });
    return Int32Array.from([...flagged.filter((entry) => isUsable[Math.abs(entry) - 1] !== 0), ...others]);
  });
}
