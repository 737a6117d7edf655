// Keeps the sharpest frames of a long input as it streams past. Turbulence sharpens one part of a frame while it blurs
// another, so a frame that is among the best in any part stays.

import type { Rectangle } from '../../../src-core/image/picture.ts';
import { divide, wholeOf } from '../../../src-core/image/regions.ts';
import { clamp } from '../../../src-core/numeric/statistics.ts';
import { findFrame } from '../../../src-core/register/choices.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { Unreadable } from '../file-errors.ts';
import { crop, type Raster } from '../raster.ts';
import { type FrameSource, frameByFrame } from '../readers/frame-source.ts';
import { type ReadableEntry, readEntries } from './catalogue.ts';
import { differs, type Fault, type ReadOptions, reduceChannels, sizeOf } from './read-frames.ts';
import { partIn, type ReadingPlan } from './reading-plan.ts';
import { LEAST_SCENE, Scenes } from './scenes.ts';

const LEAST_PART_SIDE = 48;
const MOST_PARTS_ACROSS = 4;
/** A part with less contrast than this share of the greatest is sky, whose sharpness is only its noise. */
const LEAST_CONTRAST = 0.15;
/** Frames over which a part's usual sharpness is averaged: many for turbulence, few for the scene's drift. */
const MEMORY = 30;
const CONTRAST_SAMPLES = 499;

interface Held {
  readonly entry: ReadableEntry;
  readonly raster: Raster;
  /** The whole's sharpness, and then each part's. */
  readonly scores: readonly number[];
  /** For each score, how many of the held frames are better. */
  readonly ranks: number[];
}

/** Holds at most `capacity` frames. The one to go is that whose best rank is the worst. */
class Sieve {
  readonly held: Held[] = [];

  constructor(private readonly capacity: number) {}

  offer(entry: ReadableEntry, raster: Raster, scores: readonly number[]): void {
    const offered = { entry, raster, scores, ranks: scores.map(() => 0) };
    this.rerank(offered, 1);
    this.held.push(offered);
    if (this.held.length <= this.capacity) return;
    const standings = this.held.map(({ ranks }) => Math.min(...ranks) * (this.capacity + 1) + ranks[0]);
    const [worst] = this.held.splice(standings.indexOf(Math.max(...standings)), 1);
    this.rerank(worst, -1);
  }

  private rerank(frame: Held, change: number): void {
    for (const other of this.held) {
      for (let part = 0; part < frame.scores.length; part++) {
        const lead = frame.scores[part] - other.scores[part] || other.entry.number - frame.entry.number;
        (lead > 0 ? other : frame).ranks[part] += change;
      }
    }
  }
}

function contrastOf({ samples }: Raster): number {
  let [sum, squares, count] = [0, 0, 0];
  for (let visit = 0; visit < CONTRAST_SAMPLES; visit++) {
    const value = samples[Math.floor(((visit * 0.6180339887) % 1) * samples.length)];
    if (Number.isFinite(value)) [sum, squares, count] = [sum + value, squares + value * value, count + 1];
  }
  return Math.sqrt(Math.max(0, squares / count - (sum / count) ** 2)) || 0;
}

function partsOf(subject: Rectangle): Rectangle[] {
  const across = (side: number): number => clamp(Math.floor(side / LEAST_PART_SIDE), 1, MOST_PARTS_ACROSS);
  const parts = divide(subject, across(subject.width), across(subject.height));
  return parts.length > 1 ? parts : [];
}

/**
 * Scores the frames of one recording, in order. A part's sharpness depends on what drifts into it, so it counts as the
 * whole's, times how far the part stands above its own recent share of that.
 */
function createScorer(measure: (raster: Raster) => number): (subject: Raster) => number[] {
  const usualShares: number[] = [];
  const visits: number[] = [];
  return (subject) => {
    const whole = measure(subject);
    const parts = partsOf(wholeOf(subject)).map((part) => crop(subject, part));
    const contrasts = parts.map(contrastOf);
    const local = parts.map((part, index) => {
      if (whole === 0 || contrasts[index] < LEAST_CONTRAST * Math.max(...contrasts)) return whole;
      const share = measure(part) / whole;
      const usual = usualShares[index] ?? share;
      visits[index] = Math.min(MEMORY, (visits[index] ?? 0) + 1);
      usualShares[index] = usual + (share - usual) / visits[index];
      return usualShares[index] > 0 ? (whole * share) / usualShares[index] : whole;
    });
    return [whole, ...local];
  };
}

/** An entry that gives up its decoded frame when it is read, so that the frame is never in memory twice. */
function decodedEntry({ entry, raster }: Held): ReadableEntry {
  const waiting = [raster];
  const read = frameByFrame(() => waiting.splice(0)[0]);
  return { ...entry, source: { ...entry.source, width: raster.width, height: raster.height, read } };
}

function bySource(entries: readonly ReadableEntry[]): ReadableEntry[][] {
  const groups = new Map<FrameSource, ReadableEntry[]>(entries.map(({ source }) => [source, []]));
  for (const entry of entries) groups.get(entry.source)?.push(entry);
  return [...groups.values()];
}

/** Gives the `plan.best` entries to keep, already decoded and cropped. Of a recording with cuts, all show one scene. */
export async function keepSharpest(
  entries: readonly ReadableEntry[],
  plan: ReadingPlan,
  { channel, reference, bayer }: Settings,
  { signal, onProgress }: ReadOptions,
): Promise<{ entries: ReadableEntry[]; faults: Fault[]; warnings: string[] }> {
  const { measureSharpness } = await import('../../../src-core/register/sharpness.ts');
  const measure = (raster: Raster): number =>
    measureSharpness({
      ...raster,
      mosaic: raster.channels === 1 ? (bayer ?? raster.mosaic) : undefined,
      name: '',
      number: 0,
    }) || 0;
  const named = reference === undefined ? undefined : findFrame(entries, reference);
  const sieve = new Sieve(plan.best ?? entries.length);
  const faults = new Map<ReadableEntry, string>();
  let done = 0;
  const sift = (own: readonly ReadableEntry[], score: (subject: Raster) => number[], scenes?: Scenes): Promise<void> =>
    readEntries(own, signal, (entry, decoded) => {
      if (done < entries.length) onProgress?.(++done, entries.length);
      if (decoded instanceof Unreadable) faults.set(entry, decoded.message);
      else if (sizeOf(decoded) !== sizeOf(entry.source))
        faults.set(entry, differs(sizeOf(decoded), sizeOf(entry.source)));
      else if (!scenes || scenes.place(entry, decoded) === 0) {
        const cut = (part?: Rectangle): Raster =>
          part ? crop(decoded, partIn(plan, part, entry.number, decoded)) : decoded;
        const scores = score(reduceChannels(cut(plan.subject), entry, channel));
        if (entry === named) scores.fill(Number.MAX_VALUE);
        sieve.offer(entry, cut(plan.crop), scores);
      }
    });
  const siftRecordings = async (some: readonly ReadableEntry[], scenes?: Scenes): Promise<void> => {
    for (const own of bySource(some)) await sift(own, createScorer(measure), scenes);
  };

  onProgress?.(done, entries.length);
  const scenes = new Scenes();
  // Stills are decoded several at a time, in no fixed order, and so can only be ranked as wholes.
  if (bySource(entries).length === entries.length) await sift(entries, (subject) => [measure(subject)]);
  // A subject that is followed has been found in each of the frames, whatever else they show.
  else await siftRecordings(entries, plan.track || !entries.every(({ source }) => source.isVideo) ? undefined : scenes);
  const { members, others, isFirst } = scenes.choose(named);
  // Only the first scene was kept on the way, since memory may hold no more.
  if (!isFirst) {
    sieve.held.length = 0;
    await siftRecordings(members);
  }
  for (const entry of others) faults.set(entry, 'it shows another scene');
  const ofCut = `The video shows more than one scene. That of frame ${members[0]?.number} was taken, and the ${others.length} frames of any other were left out. Choose another with --reference or --frames.`;
  return {
    entries: sieve.held
      .splice(0)
      .map(decodedEntry)
      .sort((a, b) => a.number - b.number),
    faults: Array.from(faults, ([entry, cause]) => ({ entry, cause })),
    warnings: others.length >= LEAST_SCENE && !named ? [ofCut] : [],
  };
}
