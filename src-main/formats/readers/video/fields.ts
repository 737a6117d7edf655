// An interlaced frame is two exposures, each of every other row.

import { PixelFlag } from '../../../../src-core/image/stack.ts';
import { Unreadable } from '../../file-errors.ts';
import type { Raster } from '../../raster.ts';
import type { FrameSource } from '../frame-source.ts';

/** Keeps the rows of one parity. The others are interpolated, so that the field can be registered and shown. */
function takeField(frame: Raster, parity: number): Raster {
  const { width, height, channels, bits } = frame;
  const samples = frame.samples.slice();
  const flags = new Uint8Array(width * height);
  const rowLength = width * channels;
  const last = height - 1 - ((height - 1 - parity) & 1);
  for (let y = 1 - parity; y < height; y += 2) {
    const [far, above, below, further] = [-3, -1, 1, 3].map(
      (step) => Math.max(parity, Math.min(last, y + step)) * rowLength,
    );
    for (let x = 0; x < rowLength; x++) {
      const cubic = (9 * (samples[above + x] + samples[below + x]) - samples[far + x] - samples[further + x]) / 16;
      samples[y * rowLength + x] = Math.max(0, Math.min(2 ** bits - 1, Math.round(cubic)));
    }
    flags.fill(PixelFlag.interpolated, y * width, (y + 1) * width);
  }
  return { ...frame, samples, flags };
}

/** The second field is taken halfway through its frame, unless frames were dropped after it. */
export function fieldTimes(frames: readonly number[]): number[] {
  const gapAfter = (frame: number): number => frames[frame + 1] - frames[frame] || Number.POSITIVE_INFINITY;
  return frames.flatMap((time, frame) => {
    const length = Math.min(gapAfter(frame - 1), gapAfter(frame));
    return [time, Number.isFinite(length) ? time + length / 2 : Number.NaN];
  });
}

/** Reads a video as twice as many frames. */
export function byFields(read: FrameSource['read'], first: number): FrameSource['read'] {
  return async function* (indices: readonly number[], signal?: AbortSignal): AsyncGenerator<Raster | Unreadable> {
    let next = 0;
    for await (const frame of read([...new Set(indices.map((index) => index >> 1))], signal)) {
      for (const own = indices[next] >> 1; next < indices.length && indices[next] >> 1 === own; next++) {
        yield frame instanceof Unreadable ? frame : takeField(frame, (indices[next] + first) & 1);
      }
    }
  };
}
