// Reads as much of the lights as is wanted and fits: all or the sharpest, whole or around a region or a planet.

import { intersect, type Rectangle } from '../../../src-core/image/picture.ts';
import type { Size } from '../../../src-core/image/regions.ts';
import type { Track } from '../../../src-core/image/sighting.ts';
import { findFrame } from '../../../src-core/register/choices.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { regionWithin } from '../../../src-core/settings/values.ts';
import { DEFAULT_VIDEO_FRAMES, frameMemoryLimit } from '../limits.ts';
import { crop } from '../raster.ts';
import { noteOnBars, partToKeep } from './black-bars.ts';
import type { ReadableEntry } from './catalogue.ts';
import { findDisc, followDisc, isWorthFollowing } from './disc.ts';
import { type ReadFrames, type ReadOptions, readFrames, toFrame } from './read-frames.ts';
import { partIn, planReading, type ReadingPlan } from './reading-plan.ts';
import { keepSharpest } from './sharpest-frames.ts';
import { trackThrough } from './subject.ts';

const WELL_ALIKE = 0.9;

export interface LightsToRead {
  readonly name: string;
  readonly entries: readonly ReadableEntry[];
  readonly isCalibrated: boolean;
  readonly showsDisc?: boolean;
}

export interface ReadLights extends ReadFrames {
  readonly plan: ReadingPlan;
  /** By frame number: the part that was kept, where that follows a disc. */
  readonly windows?: ReadonlyMap<number, Rectangle>;
}

function planFor({ name, entries, ...kind }: LightsToRead, settings: Settings): ReadingPlan {
  return planReading(name, entries.length, entries[0].source, settings, frameMemoryLimit(), kind);
}

async function read(
  lights: LightsToRead,
  settings: Settings,
  options: ReadOptions,
  track?: Track,
): Promise<ReadLights> {
  const { entries } = lights;
  const plan = { ...planFor(lights, settings), track };
  if (!plan.best) return { ...(await readFrames(entries, plan, settings, options)), plan };
  const sharpest = await keepSharpest(entries, plan, settings, options);
  const kept = await readFrames(sharpest.entries, {}, settings, { signal: options.signal, store: options.store });
  return {
    ...kept,
    faults: [...sharpest.faults, ...kept.faults],
    warnings: [...sharpest.warnings, ...kept.warnings],
    plan,
  };
}

/** Masks and shifts are in whole frames' pixels, and a region is in those of a reference that must be known. */
function mayFollowDisc({ entries }: LightsToRead, { masks, shifts, roi, reference }: Settings): boolean {
  const isLong = entries.length > DEFAULT_VIDEO_FRAMES && entries.every(({ source }) => source.isVideo);
  return isLong && !masks && !shifts && !(roi && reference === 'sharpest');
}

function holds(window: Size | undefined, region: Size): boolean {
  return window !== undefined && window.width >= region.width && window.height >= region.height;
}

/** The frame that registration will take as the reference, unless it turns out to be unusable. */
export function likelyReference({ frames }: ReadFrames, { reference }: Settings): number | undefined {
  return (findFrame(frames, reference ?? '') ?? frames[0])?.number;
}

/** The part of a frame that was kept, unless that is all of it. */
export function windowOf({ plan, windows }: ReadLights, number: number, frame: Size): Rectangle | undefined {
  return windows?.get(number) ?? (plan.crop && partIn(plan, plan.crop, number, frame));
}

/** Undefined where registration can follow the subject, since it gets every frame whole, or where it stays put. */
async function readAlongTrack(
  lights: LightsToRead,
  region: Rectangle,
  settings: Settings,
  options: ReadOptions,
): Promise<ReadLights | undefined> {
  const { reference, shifts, channel } = settings;
  const { best, crop } = planFor(lights, settings);
  const anchor = reference === undefined ? lights.entries[0] : findFrame(lights.entries, reference);
  if (!anchor || shifts || !(best || crop)) return undefined;
  const track = await trackThrough(lights.entries, anchor, region, channel, options.signal);
  if (!track) return undefined;
  // A subject that turns or bends is sharp to no purpose once it no longer looks as it does in the reference.
  const ranked = [...track.sightings.values()].map(({ likeness }) => likeness).sort((first, second) => second - first);
  const least = Math.min(WELL_ALIKE, ranked[(best ?? ranked.length) - 1] ?? 0);
  const entries = lights.entries.filter(({ number }) => (track.sightings.get(number)?.likeness ?? -1) >= least);
  return read({ ...lights, entries }, { ...settings, reference: anchor.number }, options, track);
}

/** Frames that were cut to a region as they were read, or that follow a subject, are left as they are. */
function withinBars(read: ReadLights, { entries }: LightsToRead, region?: Rectangle): ReadLights {
  const { frames, plan } = read;
  const isWholeVideo = !plan.crop && !plan.track && entries.every(({ source }) => source.isVideo);
  const part = isWholeVideo ? partToKeep(frames, region) : undefined;
  if (!part) return read;
  const warnings = region ? read.warnings : [...read.warnings, noteOnBars(part, frames[0])];
  // One at a time, so that the frames are never in memory twice.
  for (const [at, frame] of frames.entries()) frames[at] = toFrame(frame, crop(frame, part));
  return { ...read, warnings, plan: { ...plan, crop: part } };
}

export async function readLights(given: LightsToRead, settings: Settings, options: ReadOptions): Promise<ReadLights> {
  const [{ source }] = given.entries;
  const region = settings.roi === undefined ? undefined : regionWithin(settings.roi, source);
  const size = mayFollowDisc(given, settings) ? await findDisc(given.entries, options.signal) : undefined;
  const lights = { ...given, showsDisc: size !== undefined };
  if (size && isWorthFollowing(size, source) && (!region || holds(size, region))) {
    const { entries, windows } = followDisc(lights.entries, size);
    const around = await read({ ...lights, entries }, { ...settings, roi: undefined }, options);
    const window = windows.get(likelyReference(around, settings) ?? 0);
    if (window && (!region || holds(intersect(window, region), region))) return { ...around, windows };
  }
  const followed = region && (await readAlongTrack(lights, region, settings, options));
  return followed ?? withinBars(await read(lights, settings, options), lights, region);
}
