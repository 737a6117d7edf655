// A hot or dead pixel stands out from its neighbours in most frames, and more sharply than any star can.

import type { Frame } from '../../image/stack.ts';
import { advance } from '../../kernels/heap.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import { quantile } from '../../numeric/statistics.ts';

/** In deviations of the noise that is left in the frames' median. */
const STANDS_OUT = 5.5;
/** The neighbours of a star's peak have more than this share of it. */
const LEAST_SKIRT = 0.15;
const SURVEYED = 5000;

/** The median of some frames, pixel by pixel, over the rows from `top` up to `bottom`. */
function medianRows(
  { heap, kernels }: SolverSpace,
  frames: readonly Frame[],
  top: number,
  bottom: number,
): Float32Array {
  const [{ width, channels }] = frames;
  const [start, count] = [top * width * channels, (bottom - top) * width * channels];
  return heap.scoped(() => {
    const rows = frames.map(({ samples }) => heap.store(samples.subarray(start, start + count)));
    // A network of exchanges sorts all pixels at once, and needs no branches that depend on them.
    for (let pass = 0; pass <= rows.length >> 1; pass++)
      for (let index = rows.length - 1; index > pass; index--) kernels.orderPairs(rows[index - 1], rows[index], count);
    return heap.floats(rows[(rows.length - 1) >> 1], count).slice();
  });
}

/** A step that would leave the frame is taken the other way. */
function stepWithin(place: number, step: number, length: number): number {
  return place + step >= 0 && place + step < length ? place + step : place - step;
}

/** The places of the values that lie more than `least` from the median of four others, so many places away. */
function listRises(
  { heap, kernels }: SolverSpace,
  values: Float32Array,
  across: number,
  down: number,
  least: number,
): Int32Array {
  return heap.scoped(() => {
    const count = Math.max(0, values.length - 2 * down);
    const [stored, rises, places] = [heap.store(values), heap.allocate(count), heap.allocate(count + 4)];
    kernels.measureRises(rises, advance(stored, down), 4 * across, 4 * down, count);
    return heap.integers(places, kernels.listAbove(places, rises, least, count)).map((at) => at + down);
  });
}

/** The defects in the rows from `first` up to `end`, in rising order. */
export function findDefects(space: SolverSpace, frames: readonly Frame[], first: number, end: number): number[] {
  const [{ width, height, channels, mosaic }] = frames;
  // In a mosaic, the nearest pixels that are sure to have a pixel's own colour are a period away.
  const gap = mosaic ? Math.sqrt(mosaic.length) : 1;
  const reach = gap + 3;
  const [top, bottom] = [Math.max(0, first - reach), Math.min(height, end + reach)];
  const values = medianRows(space, frames, top, bottom);
  const [across, down] = [channels, width * channels];
  const valueAt = (x: number, y: number, channel: number): number => values[(y - top) * down + x * across + channel];
  const aboveSky = (x: number, y: number, channel: number, far: number): number => {
    const a = valueAt(stepWithin(x, -far, width), y, channel);
    const b = valueAt(stepWithin(x, far, width), y, channel);
    const c = valueAt(x, stepWithin(y, -far, height), channel);
    const d = valueAt(x, stepWithin(y, far, height), channel);
    return valueAt(x, y, channel) - (a + b + c + d - Math.max(a, b, c, d) - Math.min(a, b, c, d)) / 2;
  };
  const sizes = Array.from({ length: SURVEYED }, (_, index) => {
    const at = Math.floor(((index * 0.6180339887) % 1) * (end - first) * down);
    return Math.abs(aboveSky(Math.floor(at / across) % width, first + Math.floor(at / down), at % channels, gap));
  });
  const noise = Math.max(quantile(sizes.filter(Number.isFinite), 0.68), frames[0].bits <= 16 ? 0.3 : 0);
  const far = mosaic ? gap : 3;
  const isLone = (x: number, y: number, channel: number, rise: number): boolean => {
    const around = (step: number): [number, number][] => [
      [stepWithin(x, -step, width), y],
      [stepWithin(x, step, width), y],
      [x, stepWithin(y, -step, height)],
      [x, stepWithin(y, step, height)],
    ];
    const [sign, peak] = [Math.sign(rise), aboveSky(x, y, channel, far)];
    const nearest = Math.min(...around(gap).map(([u, v]) => sign * (valueAt(x, y, channel) - valueAt(u, v, channel))));
    if (nearest < 0.5 * Math.abs(rise) || sign * peak < 0.5 * nearest) return false;
    const [left, right, above, below] = around(1).map(([u, v]) => aboveSky(u, v, channel, far) / peak);
    return Math.min(left + right, above + below) / 2 < LEAST_SKIRT;
  };
  const isDefect = (x: number, y: number, channel: number): boolean => {
    const rise = aboveSky(x, y, channel, gap);
    return Math.abs(rise) > STANDS_OUT * noise && isLone(x, y, channel, rise);
  };
  const risen = listRises(space, values, gap * across, gap * down, STANDS_OUT * noise);
  const suspects = new Set(Array.from(risen, (at) => top * width + Math.floor(at / channels)));
  // The kernel knows nothing of the frame's edges.
  for (let y = first; y < end; y++) {
    const inner = y < gap || y >= height - gap ? 0 : Math.max(0, width - 2 * gap);
    for (let x = 0; x < width; x += x === gap - 1 ? 1 + inner : 1) suspects.add(y * width + x);
  }
  const colours = Array.from({ length: channels }, (_, channel) => channel);
  return [...suspects]
    .filter((pixel) => pixel >= first * width && pixel < end * width)
    .filter((pixel) => colours.some((channel) => isDefect(pixel % width, Math.floor(pixel / width), channel)))
    .sort((one, other) => one - other);
}
