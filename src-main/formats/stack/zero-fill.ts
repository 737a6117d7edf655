// Zeros that stand where nothing was measured: beyond a satellite's swath, in its gaps, or around a frame that was warped.

import { PixelFlag } from '../../../src-core/image/stack.ts';
import type { Raster } from '../raster.ts';

/** Fewer zeros than this lie together by chance. */
const LEAST_AREA = 8;
/** Light that fades to black takes its last step as it took the one before. A fill's rim is this many times steeper. */
const ABRUPT = 3;
const [OTHER, ZERO, SEEN] = [0, 1, 2];

interface Patch {
  readonly pixels: Int32Array;
  readonly touchesEdge: boolean;
  readonly isAbrupt: boolean;
}

function markZeros({ samples, channels, flags }: Raster): Uint8Array {
  const marks = new Uint8Array(samples.length / channels);
  for (let pixel = 0, at = 0; pixel < marks.length; pixel++, at += channels) {
    const isZero = samples[at] === 0 && samples[at + (channels >> 1)] === 0 && samples[at + channels - 1] === 0;
    if (isZero && flags?.[pixel] !== PixelFlag.missing) marks[pixel] = ZERO;
  }
  return marks;
}

/** The zeros that hang together with the one at `start`. They are marked as seen, and listed in `queue`. */
function growPatch(raster: Raster, marks: Uint8Array, start: number, queue: Int32Array): Patch {
  const { width, height, channels, samples, flags } = raster;
  const isInside = (x: number, y: number): boolean => x >= 0 && y >= 0 && x < width && y < height;
  const isMeasured = (pixel: number): boolean => marks[pixel] === OTHER && flags?.[pixel] !== PixelFlag.missing;
  let [count, rim, beyond, touchesEdge] = [1, 0, 0, false];
  queue[0] = start;
  marks[start] = SEEN;
  for (let next = 0; next < count; next++) {
    const [x, y] = [queue[next] % width, Math.floor(queue[next] / width)];
    for (let down = -1; down <= 1; down++) {
      for (let across = -1; across <= 1; across++) {
        const near = (y + down) * width + x + across;
        const far = near + down * width + across;
        if (!isInside(x + across, y + down)) touchesEdge = true;
        else if (marks[near] === ZERO) {
          marks[near] = SEEN;
          queue[count++] = near;
        } else if (isMeasured(near) && !(down && across) && isInside(x + 2 * across, y + 2 * down)) {
          const [first, second] = [near, far].map((pixel) => samples[pixel * channels + (channels >> 1)]);
          if (!Number.isFinite(first + second) || flags?.[far] === PixelFlag.missing) continue;
          rim += Math.abs(first);
          beyond += Math.abs(second - first);
        }
      }
    }
  }
  // A drawing, with no noise or texture beside its black, means that black.
  return { pixels: queue.subarray(0, count), touchesEdge, isAbrupt: beyond > 0 && rim > ABRUPT * beyond };
}

/** The raster's flags with its fill missing, or undefined if it has none. Only a map's may lie away from the edges. */
export function flagZeroFill(raster: Raster, isMap: boolean): Uint8Array | undefined {
  if (!raster.samples.includes(0)) return undefined;
  const marks = markZeros(raster);
  const queue = new Int32Array(marks.length);
  let flags: Uint8Array | undefined;
  for (let start = marks.indexOf(ZERO); start >= 0; start = marks.indexOf(ZERO, start)) {
    const { pixels, touchesEdge, isAbrupt } = growPatch(raster, marks, start, queue);
    // A corner of a swath may be of any size.
    const isLarge = pixels.length >= LEAST_AREA || (isMap && touchesEdge && pixels.length > 1);
    if (!isAbrupt || !isLarge || !(isMap || touchesEdge)) continue;
    flags ??= raster.flags ?? new Uint8Array(marks.length);
    for (const pixel of pixels) flags[pixel] = PixelFlag.missing;
  }
  return flags;
}
