import type { Rectangle } from '../image/picture.ts';
import { type Frame, PixelFlag, type Samples } from '../image/stack.ts';
import { rowsOf } from '../image/stored-frames.ts';
import type { Pointer } from '../kernels/heap.ts';
import { median, quantile } from '../numeric/statistics.ts';
import type { RegistrationSpace } from './space.ts';
import { keepGreen } from './x-trans.ts';

/** A frame, read as (the mean of its channels − centre) / spread, so that its units and its offset play no part. */
export interface Luminance {
  readonly frame: Frame;
  readonly centre: number;
  /** Zero for a blank frame. */
  readonly spread: number;
}

const PROBES = 509;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

function valueAt({ samples, channels, flags }: Frame, pixel: number): number {
  if (flags?.[pixel] === PixelFlag.missing) return Number.NaN;
  return channels === 1 ? samples[pixel] : (samples[3 * pixel] + samples[3 * pixel + 1] + samples[3 * pixel + 2]) / 3;
}

/** Looks at a few hundred pixels, and at the rest only if those are all alike. */
export function luminanceOf(frame: Frame): Luminance {
  const pixels = frame.width * frame.height;
  const probes = Array.from({ length: PROBES }, (_, index) =>
    valueAt(frame, Math.floor(((index * GOLDEN_RATIO) % 1) * pixels)),
  ).filter(Number.isFinite);
  let centre = probes.length > 0 ? median(probes) : Number.NaN;
  const spread = quantile(
    probes.map((value) => Math.abs(value - centre)),
    0.9,
  );
  if (spread > 0) return { frame, centre, spread };
  let widest = 0;
  for (let pixel = 0; pixel < pixels; pixel++) {
    const value = valueAt(frame, pixel);
    if (!Number.isFinite(value)) continue;
    if (Number.isNaN(centre)) centre = value;
    widest = Math.max(widest, Math.abs(value - centre));
  }
  return { frame, centre, spread: widest };
}

function kernelFor({ kernels }: RegistrationSpace, samples: Samples): typeof kernels.luminanceOfBytes {
  if (samples instanceof Float32Array) return kernels.luminanceOfFloats;
  if (samples instanceof Int16Array) return kernels.luminanceOfShorts;
  return samples instanceof Uint16Array ? kernels.luminanceOfWords : kernels.luminanceOfBytes;
}

/** `values` are the frame's whole rows that the region lies in. */
function copyToHeap({ heap }: RegistrationSpace, values: Samples, frame: Frame, region: Rectangle): Pointer {
  const pixelBytes = values.byteLength / (frame.width * region.height);
  const rowBytes = region.width * pixelBytes;
  const pointer = heap.allocate(Math.ceil((rowBytes * region.height) / 4));
  const target = heap.bytes(pointer, rowBytes * region.height);
  const rowsAtOnce = region.width === frame.width ? region.height : 1;
  for (let row = 0; row < region.height; row += rowsAtOnce) {
    const start = values.byteOffset + (row * frame.width + region.x) * pixelBytes;
    target.set(new Uint8Array(values.buffer, start, rowBytes * rowsAtOnce), row * rowBytes);
  }
  return pointer;
}

/** Puts a region's luminance on the heap, with NaN for a missing pixel. */
export function readLuminance(
  space: RegistrationSpace,
  { frame, centre, spread }: Luminance,
  region: Rectangle,
): Pointer {
  const { heap, kernels } = space;
  const { channels, width } = frame;
  const samples = rowsOf(frame, region.y, region.height);
  const flags = frame.flags?.subarray(region.y * width, (region.y + region.height) * width);
  const count = region.width * region.height;
  const out = heap.allocate(count);
  heap.scoped(() => {
    const copy = copyToHeap(space, samples, frame, region);
    kernelFor(space, samples)(out, copy, count, channels, centre * channels, 1 / ((spread || 1) * channels));
    if (flags) kernels.markMissing(out, copyToHeap(space, flags, frame, region), count, PixelFlag.missing);
  });
  if (frame.mosaic && frame.mosaic.length > 4) keepGreen(heap.floats(out, count), frame.mosaic, region);
  return out;
}
