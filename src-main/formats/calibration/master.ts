// Combines any number of calibration frames into one, in the memory of a few.

import type { Frame } from '../../../src-core/image/stack.ts';
import { PixelFlag } from '../../../src-core/image/stack.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import { cannotRead, Unreadable } from '../file-errors.ts';
import type { Raster } from '../raster.ts';
import { type ReadableEntry, readEntries } from '../stack/catalogue.ts';
import { reduceChannels, sizeOf } from '../stack/read-frames.ts';

export interface Master extends Frame {
  readonly samples: Float32Array;
}

export interface Combining {
  /** Such as "dark frame". */
  readonly noun: string;
  readonly channel?: number;
  readonly signal?: AbortSignal;
  /** May change a frame's values, in place, before it is combined. */
  readonly prepare?: (frame: Master, entry: ReadableEntry) => void;
  /** Hears of a frame that cannot be used. Without it, such a frame is an error. */
  readonly passOver?: (entry: ReadableEntry, cause: string) => void;
}

/** Each pixel loses its highest and lowest value in every batch, and with them cosmic rays, stars and a stray frame. */
const LARGEST_BATCH = 7;

class TrimmedMean {
  private readonly total: Float32Array;
  private readonly sum: Float32Array;
  private readonly least: Float32Array;
  private readonly most: Float32Array;
  private inBatch = 0;
  private kept = 0;

  constructor(length: number) {
    [this.total, this.sum, this.least, this.most] = Array.from({ length: 4 }, () => new Float32Array(length));
  }

  /** `sum` holds only the values between the extremes, so that a huge outlier costs it no precision. */
  add(values: Float32Array): void {
    const { sum, least, most } = this;
    if (this.inBatch++ === 0) {
      least.set(values);
      most.set(values);
      return;
    }
    const isPair = this.inBatch === 2;
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      sum[at] = isPair ? 0 : sum[at] + Math.max(least[at], Math.min(most[at], value));
      least[at] = Math.min(least[at], value);
      most[at] = Math.max(most[at], value);
    }
  }

  closeBatch(): void {
    const { total, sum, least, most, inBatch } = this;
    if (inBatch === 0) return;
    for (let at = 0; at < total.length; at++) total[at] += inBatch > 2 ? sum[at] : (least[at] + most[at]) / 2;
    this.kept += Math.max(1, inBatch - 2);
    this.inBatch = 0;
  }

  finish(): Float32Array {
    this.closeBatch();
    for (let at = 0; at < this.total.length; at++) this.total[at] /= this.kept;
    return this.total;
  }
}

function floatsOf({ samples, flags, channels }: Raster): Float32Array {
  const values = new Float32Array(samples);
  for (let at = 0; flags && at < values.length; at++) {
    const flag = flags[Math.floor(at / channels)];
    if (flag === PixelFlag.missing || flag === PixelFlag.clippedHigh) values[at] = Number.NaN;
  }
  return values;
}

/** Undefined if none of the frames can be used. */
export async function combine(entries: readonly ReadableEntry[], options: Combining): Promise<Master | undefined> {
  const { noun, channel, signal, prepare, passOver } = options;
  const batches = Math.ceil(entries.length / LARGEST_BATCH);
  const batchOf = (index: number): number => Math.floor((index * batches) / entries.length);
  let state: { like: Omit<Master, 'samples'>; mean: TrimmedMean } | undefined;
  let index = 0;
  const take = (entry: ReadableEntry, decoded: Raster | Unreadable): void => {
    if (batchOf(index) !== batchOf(index - 1)) state?.mean.closeBatch();
    index++;
    if (decoded instanceof Unreadable || sizeOf(decoded) !== sizeOf(entry.source)) {
      const fault = decoded instanceof Unreadable ? decoded : new Unreadable(`it is ${sizeOf(decoded)}`);
      if (!passOver) throw cannotRead(`the ${noun} ${entry.name}`, fault);
      passOver(entry, fault.message);
      return;
    }
    const raster = channel === undefined ? decoded : reduceChannels(decoded, entry, channel);
    const { width, height, channels, bits, mosaic, development } = raster;
    const like = { name: entry.name, number: 1, width, height, channels, bits, mosaic, development };
    state ??= { like, mean: new TrimmedMean(raster.samples.length) };
    if (channels !== state.like.channels || bits !== state.like.bits) {
      if (!passOver) throw new InputError(`The ${noun} ${entry.name} differs from the others in depth or colour.`);
      passOver(entry, 'it differs from the others in depth or colour');
      return;
    }
    const frame = { ...like, samples: floatsOf(raster) };
    prepare?.(frame, entry);
    state.mean.add(frame.samples);
  };
  // One file at a time, so that the batches do not depend on which decoder finishes first.
  for (const source of new Set(entries.map((entry) => entry.source))) {
    await readEntries(
      entries.filter((entry) => entry.source === source),
      signal,
      take,
    );
  }
  if (!state) return undefined;
  const master = { ...state.like, samples: state.mean.finish() };
  return { ...master, ...reduceChannels(master, entries[0]) } as Master;
}
