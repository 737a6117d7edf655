import { createHash } from 'node:crypto';
import { PixelFlag, type Samples, type Stack } from '../../src-core/image/stack.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { InputRecord } from '../../src-core/report/record.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import { openStack, stackFromEntries } from '../formats/open-stack.ts';
import type { Raster } from '../formats/raster.ts';
import { frameByFrame } from '../formats/readers/frame-source.ts';
import type { Entry } from '../formats/stack/catalogue.ts';
import type { ReadOptions } from '../formats/stack/read-frames.ts';
import { bytesOf } from '../formats/writers/output-image.ts';

/** A frame in memory. Its arrays must not change until the frames have been read. */
export interface FrameArray {
  readonly width: number;
  readonly height: number;
  /** Top row first: one value a pixel, or interleaved RGB. A value that is not finite is missing. */
  readonly data: ArrayLike<number>;
  /** One value a pixel. Zero means ignore. */
  readonly mask?: ArrayLike<number>;
  /** For the report, and for the `reference` setting. */
  readonly name?: string;
  /** In seconds, for the report, and for choosing `frames` and the `reference` by time. */
  readonly time?: number;
}

/** Files or folders, as on the command line, or frames in memory. */
export type Input = string | readonly string[] | readonly FrameArray[];

function samplesOf(data: ArrayLike<number>): Samples {
  if (data instanceof Uint8Array || data instanceof Uint16Array || data instanceof Int16Array) return data;
  if (data instanceof Uint8ClampedArray) return new Uint8Array(data);
  return data instanceof Float32Array ? data : Float32Array.from(data);
}

function rasterOf({ width, height, data, mask }: FrameArray): Raster {
  const samples = samplesOf(data);
  const flags = mask && Uint8Array.from(mask, (kept) => (kept ? PixelFlag.measured : PixelFlag.missing));
  const channels = data.length === width * height ? 1 : 3;
  return { width, height, channels, bits: samples.BYTES_PER_ELEMENT * 8, samples, flags };
}

function entryOf(frame: FrameArray, index: number): Entry {
  const { width, height, data, mask, time, name = `frame ${index + 1}` } = frame ?? {};
  if (![width, height].every((side) => Number.isInteger(side) && side > 0) || typeof data?.length !== 'number') {
    throw new InputError(`Cannot read ${name}: a frame needs a width and a height in whole pixels, and its data.`);
  }
  const pixels = width * height;
  if (data.length !== pixels && data.length !== 3 * pixels) {
    const needed = `${width} × ${height} pixels need ${pixels} (grey) or ${3 * pixels} (RGB)`;
    throw new InputError(`Cannot read ${name}: it has ${data.length} values, and ${needed}.`);
  }
  if (mask && mask.length !== pixels) {
    throw new InputError(`Cannot read ${name}: its mask has ${mask.length} values, and it has ${pixels} pixels.`);
  }
  if (time !== undefined && !Number.isFinite(time)) {
    throw new InputError(`Cannot read ${name}: its time must be a number of seconds.`);
  }
  const bytesPerPixel = (data.length / pixels) * Math.min(4, (data as Partial<Samples>).BYTES_PER_ELEMENT ?? 4);
  const read = frameByFrame(() => rasterOf(frame));
  return { name, number: index + 1, index: 0, time, source: { width, height, count: 1, bytesPerPixel, read } };
}

export function pathsOf(input: Input): string[] {
  return [input].flat().filter((item) => typeof item === 'string');
}

/** Of frames in memory, which have been read: their values as the engine took them, and their masks as zeros and ones. */
export function hashArrays(input: Input): InputRecord[] {
  const describe = (name: string, values: Samples): InputRecord => {
    const sha256 = createHash('sha256').update(bytesOf(values)).digest('hex');
    return { role: 'array', name, size: values.byteLength, sha256 };
  };
  return [input].flat().flatMap((frame, index) => {
    if (typeof frame === 'string') return [];
    const { data, mask, name = `frame ${index + 1}` } = frame;
    const ofMask = mask
      ? [
          describe(
            `the mask of ${name}`,
            Uint8Array.from(mask, (kept) => (kept ? 1 : 0)),
          ),
        ]
      : [];
    return [describe(name, samplesOf(data)), ...ofMask];
  });
}

/** The files that the input names, or its frames. */
export function sortInput(input: Input): { paths: string[] } | { entries: Entry[] } {
  const items = [input ?? []].flat();
  const paths = pathsOf(input);
  if (paths.length === items.length) return { paths };
  if (paths.length > 0) throw new InputError('The input must be all paths or all frames, not some of each.');
  return { entries: (items as FrameArray[]).map(entryOf) };
}

export async function readInput(input: Input, settings: Settings, options: ReadOptions): Promise<Stack> {
  const sorted = sortInput(input);
  if ('paths' in sorted) return openStack(sorted.paths, settings, options);
  return stackFromEntries('the input', sorted.entries, settings, options);
}
