// The whole input, whatever part of it has been read: its frames' times, and a look at any one.

import { stretchedLook } from '../../../src-core/image/automatic-look.ts';
import { shrunkBlock, warpedBlock } from '../../../src-core/image/blocks.ts';
import { showPixels } from '../../../src-core/image/look.ts';
import type { Picture } from '../../../src-core/image/picture.ts';
import type { Size } from '../../../src-core/image/regions.ts';
import type { Frame } from '../../../src-core/image/stack.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import { cannotRead, Unreadable } from '../../formats/file-errors.ts';
import { type Entry, isReadable, readEntries } from '../../formats/stack/catalogue.ts';
import { reduceChannels } from '../../formats/stack/read-frames.ts';
import { withTimes } from '../../formats/stack/timeline.ts';
import type { GlimpseRequest } from '../../protocol/requests.ts';
import type { Recipe } from '../../protocol/state.ts';
import { listEntries } from './input-facts.ts';

/** A video's decoder is slow to start, so this many frames on each side are kept for the next steps. */
const NEIGHBOURS = 2;
const MOST_KEPT = 24;
const EIGHT_BITS = { low: 0, high: 255, gamma: 1 };

/** The whole frame, centred in a picture of this size. */
function fitted(frame: Frame, { width, height }: Size): Picture {
  const size = Math.max(frame.width / width, frame.height / height);
  const fineness = size > 1 ? 2 : 1;
  const step = size / fineness;
  const [x, y] = [frame.width - size * width, frame.height - size * height].map((spare) => (spare + step - 1) / 2);
  const fine = warpedBlock(frame, [step, 0, x, 0, step, y, 0, 0, 1], fineness * width, fineness * height, false);
  return shrunkBlock(fine, fineness, { x: 0, y: 0, width, height });
}

export class Browsing {
  private listed?: { readonly key: string; readonly entries: Promise<readonly Entry[]> };
  private readonly pictures = new Map<string, Picture | Unreadable>();

  /** One for each frame of the input, in seconds. Null where it has none. */
  async times(job: Recipe): Promise<(number | null)[]> {
    const entries = await this.entries(job).catch((error: unknown) => {
      // A file's channels share their times, so none need have been chosen.
      if (job.settings.channel !== undefined) throw error;
      return this.entries({ ...job, settings: { ...job.settings, channel: 1 } });
    });
    return entries.map(({ time }) => time ?? null);
  }

  /** Of every frame of the input, in order. */
  async names(job: Recipe): Promise<string[]> {
    return (await this.entries(job)).map(({ name }) => name);
  }

  async glimpse(job: Recipe, { number, tone, width, height }: GlimpseRequest): Promise<Uint8Array> {
    const entries = await this.entries(job);
    const entry = entries[number - 1];
    if (!entry) throw new InputError(`There is no frame ${number}.`);
    if (!isReadable(entry)) throw cannotRead(entry.name, entry.source);
    const { channel, bayer } = job.settings;
    const keyOf = (frame: number): string => JSON.stringify([this.listed?.key, frame, width, height, bayer]);
    if (!this.pictures.has(keyOf(number))) {
      const around = entries.slice(Math.max(0, number - 1 - NEIGHBOURS), number + NEIGHBOURS).filter(isReadable);
      await readEntries(
        around.filter(({ source }) => source === entry.source),
        undefined,
        (own, decoded) => {
          if (decoded instanceof Unreadable) return void this.pictures.set(keyOf(own.number), decoded);
          const raster = reduceChannels(decoded, own, channel);
          const mosaic = raster.channels === 1 ? (bayer ?? raster.mosaic) : undefined;
          this.pictures.set(
            keyOf(own.number),
            fitted({ ...raster, mosaic, name: own.name, number }, { width, height }),
          );
        },
      );
    }
    const picture = this.pictures.get(keyOf(number));
    for (const key of [...this.pictures.keys()].slice(0, -MOST_KEPT)) this.pictures.delete(key);
    if (!picture || picture instanceof Unreadable) throw cannotRead(entry.name, picture);
    return showPixels(picture, tone ?? (entry.source.bytesPerPixel % 2 === 1 ? EIGHT_BITS : stretchedLook(picture)));
  }

  private entries(job: Recipe): Promise<readonly Entry[]> {
    const { channel, plane, dark, flat, bias } = job.settings;
    const key = JSON.stringify([job.inputs, channel, plane, dark, flat, bias]);
    if (this.listed?.key === key) return this.listed.entries;
    const entries = listEntries(job).then(async (listed) => (await withTimes(listed)).entries);
    this.listed = { key, entries };
    entries.catch(() => {
      if (this.listed?.entries === entries) this.listed = undefined;
    });
    return entries;
  }
}
