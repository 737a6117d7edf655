// Follows the region's content through an input that cannot be kept whole, so that the part that is judged and kept of
// each frame is where the subject has gone.

import { IDENTITY } from '../../../src-core/image/homography.ts';
import type { Rectangle } from '../../../src-core/image/picture.ts';
import { type Sighting, type Track, UNMOVED } from '../../../src-core/image/sighting.ts';
import { isConvincing, likenessAt, SubjectTracker } from '../../../src-core/register/subject/tracker.ts';
import { Unreadable } from '../file-errors.ts';
import type { Raster } from '../raster.ts';
import { type ReadableEntry, readEntries } from './catalogue.ts';
import { reduceChannels, sizeOf } from './read-frames.ts';

/** A video cannot be decoded backwards, so it is read in runs of at most this many bytes. */
const BYTES_AT_ONCE = 2 ** 28;
/** This many frames on each side of the reference show whether the subject is on its way. */
const TRIAL_FRAMES = 32;
/** It must have gone this share of the region's shorter side in them, and this many pixels. */
const LEAST_TRAVEL = { share: 0.25, pixels: 8 };

async function decode(
  entries: readonly ReadableEntry[],
  channel?: number,
  signal?: AbortSignal,
): Promise<Map<number, Raster>> {
  const rasters = new Map<number, Raster>();
  const rising = entries.toSorted((first, second) => first.number - second.number);
  await readEntries(rising, signal, (entry, raster) => {
    if (raster instanceof Unreadable || sizeOf(raster) !== sizeOf(entry.source)) return;
    rasters.set(entry.number, reduceChannels(raster, entry, channel));
  });
  return rasters;
}

/** Undefined if the subject stays about where it is. */
export async function trackThrough(
  entries: readonly ReadableEntry[],
  anchor: ReadableEntry,
  region: Rectangle,
  channel: number | undefined,
  signal?: AbortSignal,
): Promise<Track | undefined> {
  const reference = (await decode([anchor], channel, signal)).get(anchor.number);
  if (!reference) return undefined;
  const run = Math.ceil(BYTES_AT_ONCE / reference.samples.byteLength);
  const place = entries.indexOf(anchor);
  const sides = [entries.slice(0, place).reverse(), entries.slice(place + 1)].map((waiting) => ({
    waiting,
    tracker: new SubjectTracker(reference, region),
  }));
  const sightings = new Map<number, Sighting>([[anchor.number, UNMOVED]]);
  const least = Math.max(LEAST_TRAVEL.pixels, LEAST_TRAVEL.share * Math.min(region.width, region.height));
  const hasLeft = (seen: Sighting, raster: Raster): boolean =>
    Math.hypot(seen.dx, seen.dy) > least && isConvincing(seen, likenessAt(reference, region, [[raster, IDENTITY]])[0]);
  let departures = 0;
  const advance = async (most: number): Promise<void> => {
    for (const { waiting, tracker } of sides) {
      for (let done = 0; done < most && waiting.length > 0 && !tracker.hasGivenUp; ) {
        // Runs grow, since a subject that is soon gone should not cost a long one.
        const next = waiting.splice(0, Math.min(run, most - done, 2 * TRIAL_FRAMES + done));
        const rasters = await decode(next, channel, signal);
        for (const { number } of next) {
          const raster = rasters.get(number);
          const seen = raster && tracker.find(raster, Math.abs(number - anchor.number));
          if (!seen) continue;
          sightings.set(number, seen);
          if (hasLeft(seen, raster)) departures++;
        }
        done += next.length;
      }
    }
  };
  await advance(TRIAL_FRAMES);
  if (departures < Math.max(2, sightings.size / 8)) return undefined;
  await advance(entries.length);
  return { reference: anchor.number, sightings };
}
