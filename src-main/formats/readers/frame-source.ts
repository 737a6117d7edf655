import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Rectangle } from '../../../src-core/image/picture.ts';
import type { StackMetadata } from '../../../src-core/image/stack.ts';
import { causeOf, Unreadable } from '../file-errors.ts';
import type { Raster } from '../raster.ts';
import type { FrameTimes } from './clock.ts';

/** What the user chose from a file with more axes than time. */
export interface AxisChoice {
  readonly channel?: number;
  readonly plane?: number;
  /** A range of frames was given, which says that a file's only axis is time, whatever its label. */
  readonly frames?: string;
  /** The file is the whole input, and so is expected to hold several frames. */
  readonly isAlone?: boolean;
}

/** What a file's header says. Making one decodes no pixels, and holds no file open. */
export interface FrameSource {
  /** Upright. */
  readonly width: number;
  readonly height: number;
  readonly count: number;
  /** Of a decoded frame. */
  readonly bytesPerPixel: number;
  /** A recording, of which only the best frames are used by default. */
  readonly isVideo?: boolean;
  /** The file has these axes, and the user's choice on them has been applied. */
  readonly chosenAxes?: readonly ('channel' | 'plane')[];
  /** The size of its axis of channels or bands, if it has one. Red, green and blue are not such an axis. */
  readonly channelCount?: number;
  /** Those channels are samples of one page, as GDAL keeps them, and not pages, as ImageJ does. */
  readonly hasBands?: true;
  /** The EXIF orientation that has been applied, for a format in which cameras record one. */
  readonly orientation?: number;
  /** For formats that astronomy stores either way up. Any other has its top row first, and leaves no doubt of it. */
  readonly rows?: { readonly wereFlipped: boolean; readonly isOrderStated: boolean };
  /** Where the file's own picture lies in these frames, if it was laid on the grid of others. */
  readonly extent?: Rectangle;
  /** Of a photograph. See `Frame`. */
  readonly exposure?: number;
  readonly metadata?: StackMetadata;
  readonly warnings?: readonly string[];
  /** When its frames were taken, if it says. Where that is slow to find, only the first `count` may be given. */
  times?(count?: number, signal?: AbortSignal): FrameTimes | undefined | Promise<FrameTimes | undefined>;
  /** Yields a frame or its fault for each of the rising `indices`. It ends early if the file has fewer frames. */
  read(indices: readonly number[], signal?: AbortSignal): AsyncIterable<Raster | Unreadable>;
}

export type Reader = (path: string, choice: AxisChoice) => FrameSource | Promise<FrameSource>;

/** Makes `read` for a format whose frames can be decoded one by one. */
export function frameByFrame(decode: (index: number) => Raster | Promise<Raster>): FrameSource['read'] {
  return async function* (indices: readonly number[]): AsyncGenerator<Raster | Unreadable> {
    for (const index of indices) {
      // Some decoders are synchronous: this lets an abort or a progress message through.
      await nextTurn();
      let frame: Raster | Unreadable;
      try {
        frame = await decode(index);
      } catch (error) {
        frame = new Unreadable(causeOf(error));
      }
      yield frame;
    }
  };
}

/** Makes `read` for a source whose frames are another's, changed. */
export function changedFrames(source: FrameSource, change: (raster: Raster) => Raster): FrameSource['read'] {
  return async function* (indices: readonly number[], signal?: AbortSignal): AsyncGenerator<Raster | Unreadable> {
    for await (const frame of source.read(indices, signal)) yield frame instanceof Unreadable ? frame : change(frame);
  };
}

/** A pixel's size in micrometres, unless it is absent or only the screen resolution that programs write by default. */
export function pixelSizeFromDensity(xPerInch: number, yPerInch: number): StackMetadata['pixelSize'] {
  const isKnown = (density: number): boolean =>
    Number.isFinite(density) && density > 1 && ![25, 72, 96].includes(Math.round(density));
  return isKnown(xPerInch) && isKnown(yPerInch) ? [25400 / xPerInch, 25400 / yPerInch] : undefined;
}
