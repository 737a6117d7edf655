// Zeros that stand where nothing was measured: beyond a satellite's swath, in its gaps, or around a frame that was warped.

import { PixelFlag } from '../../../src-core/image/stack.ts';
import type { Raster } from '../raster.ts';

/** Fewer zeros than this lie together by chance. */
const LEAST_AREA = 8;
/** Light that fades to black takes its last step as it took the one before. A fill's rim is this many times steeper. */
const ABRUPT = 3;
const [ZERO, SEEN] = [1, 2];

function markZeros({ samples, channels, flags }: Raster): Uint8Array {
  const marks = new Uint8Array(samples.length / channels);
  for (let pixel = 0, at = 0; pixel < marks.length; pixel++, at += channels) {
    const isZero = samples[at] === 0 && samples[at + (channels >> 1)] === 0 && samples[at + channels - 1] === 0;
    if (isZero && flags?.[pixel] !== PixelFlag.missing) marks[pixel] = ZERO;
  }
  return marks;
}

/** Calls `visit` for each of the eight pixels around one, with the step to it. False if some lie outside. */
function around(
  { width, height }: Raster,
  pixel: number,
  visit: (near: number, across: number, down: number) => void,
): boolean {
  const x = pixel % width;
  const y = (pixel - x) / width;
  for (let down = y > 0 ? -1 : 0; down <= (y < height - 1 ? 1 : 0); down++)
    for (let across = x > 0 ? -1 : 0; across <= (x < width - 1 ? 1 : 0); across++)
      visit(pixel + down * width + across, across, down);
  return x > 0 && y > 0 && x < width - 1 && y < height - 1;
}

interface Patch {
  readonly pixels: Int32Array;
  readonly touchesEdge: boolean;
  /** Whether the values have leapt to the scene's by the first pixel outside it, and by the second. */
  readonly isAbrupt: readonly boolean[];
}

/** The zeros that hang together with the one at `start`. They are marked as seen, and listed in `queue`. */
function growPatch(raster: Raster, marks: Uint8Array, start: number, queue: Int32Array): Patch {
  const { width, height, channels, samples, flags } = raster;
  const valueAt = (x: number, y: number): number =>
    x < 0 || y < 0 || x >= width || y >= height || flags?.[y * width + x] === PixelFlag.missing
      ? Number.NaN
      : samples[(y * width + x) * channels + (channels >> 1)];
  const sums = [0, 1].map(() => ({ leap: 0, next: 0 }));
  let [count, touchesEdge] = [1, false];
  const visit = (near: number, across: number, down: number): void => {
    if (marks[near] === ZERO) {
      marks[near] = SEEN;
      queue[count++] = near;
    }
    if (marks[near] === SEEN || (across && down)) return;
    for (let depth = 0; depth < sums.length; depth++) {
      const x = (near % width) + depth * across;
      const y = Math.floor(near / width) + depth * down;
      const step = Math.abs(valueAt(x + across, y + down) - valueAt(x, y));
      if (!Number.isFinite(step)) continue;
      sums[depth].leap += Math.abs(valueAt(x, y));
      sums[depth].next += step;
    }
  };
  queue[0] = start;
  marks[start] = SEEN;
  for (let next = 0; next < count; next++) if (!around(raster, queue[next], visit)) touchesEdge = true;
  // A drawing, with no noise or texture beside its black, means that black.
  const isAbrupt = sums.map(({ leap, next }) => next > 0 && leap > ABRUPT * next);
  return { pixels: queue.subarray(0, count), touchesEdge, isAbrupt };
}

/** The raster's flags with its fill missing, or undefined if it has none. Only a map's may lie away from the edges. */
export function flagZeroFill(raster: Raster, isMap: boolean): Uint8Array | undefined {
  if (!raster.samples.includes(0)) return undefined;
  const marks = markZeros(raster);
  const queue = new Int32Array(marks.length);
  const fills: { readonly pixels: Int32Array; readonly isBlended: boolean }[] = [];
  for (let start = marks.indexOf(ZERO), used = 0; start >= 0; start = marks.indexOf(ZERO, start)) {
    const { pixels, touchesEdge, isAbrupt } = growPatch(raster, marks, start, queue.subarray(used));
    // A corner of a swath may be of any size.
    const isLarge = pixels.length >= LEAST_AREA || (isMap && touchesEdge && pixels.length > 1);
    // Resampling blends a fill into its rim. In eight bits, that is also how a lake looks.
    const isBlended = !isAbrupt[0] && isAbrupt[1] && isMap && touchesEdge && raster.bits > 8;
    if (!isLarge || !(isMap || touchesEdge) || !(isAbrupt[0] || isBlended)) continue;
    fills.push({ pixels, isBlended });
    used += pixels.length;
  }
  if (fills.length === 0) return undefined;
  const flags = raster.flags ?? new Uint8Array(marks.length);
  const drop = (pixel: number): void => {
    flags[pixel] = PixelFlag.missing;
  };
  for (const { pixels, isBlended } of fills)
    for (const pixel of pixels) isBlended ? around(raster, pixel, drop) : drop(pixel);
  return flags;
}
