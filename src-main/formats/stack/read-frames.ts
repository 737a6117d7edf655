// Decodes the chosen entries into frames in shared memory.

import { isCameraRaw } from '../../../src-core/image/development.ts';
import { type Frame, type Samples, sharedSamples } from '../../../src-core/image/stack.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { Unreadable } from '../file-errors.ts';
import type { FrameStore } from '../frame-store.ts';
import { crop, isGreyStoredAsColour, oneChannel, type Raster } from '../raster.ts';
import { greenRoughness, looksLikeMosaic } from '../readers/mosaic.ts';
import { type Entry, type ReadableEntry, readEntries } from './catalogue.ts';
import type { Night } from './night.ts';
import { findNoData } from './no-data.ts';
import { undoWavering } from './orientation.ts';
import { partIn, type ReadingPlan } from './reading-plan.ts';
import { bridgeStripes } from './stripes.ts';

const NO_DATA = 1e38;
const NO_CHANNELS =
  '--channel 1 chose nothing: the files are grey, and their names tell of no channels. If they hold several, name only the files of one.';

export interface ReadOptions {
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total: number) => void;
  /** Awaited once the files are known, before their frames are read. */
  readonly onFiles?: (night: Night) => Promise<void>;
  /** Takes the later frames of a long video or series. Without it, all stay in memory. */
  readonly store?: FrameStore;
}

export interface Fault {
  readonly entry: Pick<Entry, 'name' | 'number' | 'time'>;
  /** A clause, as in `Unreadable`. */
  readonly cause: string;
}

function toShared<Kind extends Samples>(samples: Kind): Kind {
  const shared = sharedSamples(samples.constructor as Parameters<typeof sharedSamples<Kind>>[0], samples.length);
  shared.set(samples);
  return shared;
}

/** Mapping programs write the largest float where they have no data, and not all of them say so in a tag. */
function markNoData(samples: Samples): Samples {
  if (!(samples instanceof Float32Array)) return samples;
  // They may be the caller's own.
  let marked = samples;
  for (let at = 0; at < samples.length; at++) {
    if (!(Math.abs(samples[at]) >= NO_DATA)) continue;
    if (marked === samples) marked = samples.slice();
    marked[at] = Number.NaN;
  }
  return marked;
}

export function toFrame(
  { name, number, time }: Fault['entry'],
  { flags, mosaic, ...raster }: Raster,
  store?: FrameStore,
): Frame {
  const optional = {
    ...(time !== undefined && { time }),
    ...(flags && { flags: toShared(flags) }),
    ...(mosaic && { mosaic }),
  };
  const frame = { ...raster, name, number, samples: markNoData(raster.samples), ...optional };
  return store?.take(frame) ?? { ...frame, samples: toShared(frame.samples) };
}

/** The channel that the user chose from a colour frame, or one channel if all three are the same. */
export function reduceChannels(raster: Raster, { source }: ReadableEntry, channel?: number): Raster {
  if (channel !== undefined && channel <= raster.channels && !source.chosenAxes?.includes('channel')) {
    return oneChannel(raster, channel - 1);
  }
  return isGreyStoredAsColour(raster) ? oneChannel(raster, 0) : raster;
}

function checkChoice(raster: Raster, { name, source }: ReadableEntry, { channel, plane = 1 }: Settings): void {
  if (plane > 1 && !source.chosenAxes?.includes('plane')) {
    throw new InputError(`${name} has no z-planes, so there is no plane ${plane}.`);
  }
  if (channel === undefined || source.chosenAxes?.includes('channel')) return;
  if (raster.mosaic || isCameraRaw(raster)) {
    const kind = raster.development ? 'camera RAW' : 'a Bayer mosaic';
    throw new InputError(`${name} is ${kind}, whose colours are reconstructed together: leave out --channel.`);
  }
  if (channel > raster.channels) {
    throw new InputError(
      `${name} has ${raster.channels === 1 ? 'one channel' : '3 channels'}, so there is no channel ${channel}.`,
    );
  }
}

/** Whoever chooses a channel among grey files expects some of them to be left out. */
function choosesNothing({ channels }: Raster, { source }: ReadableEntry, { channel }: Settings): boolean {
  return channel === 1 && channels === 1 && source.count === 1 && !source.chosenAxes?.includes('channel');
}

/** The user's pattern wins over a file's, which capture programs sometimes get wrong. */
function withBayer(raster: Raster, { name }: Entry, { bayer }: Settings): Raster {
  if (!bayer) return raster;
  if (raster.channels === 1 && !isCameraRaw(raster)) return { ...raster, mosaic: bayer };
  throw new InputError(`${name} is ${isCameraRaw(raster) ? 'camera RAW' : 'already in colour'}: leave out --bayer.`);
}

function suggestBayer(frames: readonly Frame[]): string[] {
  const [first] = frames;
  if (!first || frames.some(({ channels, mosaic }) => channels === 3 || mosaic) || !looksLikeMosaic(first)) return [];
  // The pixels tell where green is, but not red from blue.
  const [one, other] =
    greenRoughness(first, 'RGGB') < greenRoughness(first, 'GRBG') ? ['RGGB', 'BGGR'] : ['GRBG', 'GBRG'];
  return [
    `The frames are grey, but look like a colour camera's mosaic. If they are, give --bayer ${one}, or ${other} if red and blue come out exchanged.`,
  ];
}

export interface ReadFrames {
  readonly frames: Frame[];
  readonly faults: Fault[];
  /** The numbers of frames that are RGB in their files, with three equal channels. */
  readonly madeGrey: ReadonlySet<number>;
  readonly warnings: readonly string[];
}

export async function readFrames(
  entries: readonly ReadableEntry[],
  plan: Pick<ReadingPlan, 'crop' | 'track'>,
  settings: Settings,
  { signal, onProgress, store }: ReadOptions,
): Promise<ReadFrames> {
  const frames: Frame[] = [];
  const faults: Fault[] = [];
  const madeGrey = new Set<number>();
  const warnings = new Set<string>();

  const take = (entry: ReadableEntry, decoded: Raster): void => {
    checkChoice(decoded, entry, settings);
    if (entries.length > 1 && choosesNothing(decoded, entry, settings)) warnings.add(NO_CHANNELS);
    const reduced = withBayer(reduceChannels(decoded, entry, settings.channel), entry, settings);
    const { raster: marked, warning } = findNoData(reduced, entry.source);
    const whole = bridgeStripes(marked);
    if (warning) warnings.add(warning);
    if (whole.channels < decoded.channels) madeGrey.add(entry.number);
    const { exposure, count } = entry.source;
    const kept = plan.crop ? crop(whole, partIn(plan, plan.crop, entry.number, whole)) : whole;
    frames.push(
      toFrame(entry, { ...kept, ...(exposure && count === 1 && { exposure }) }, count > 1 ? store : undefined),
    );
  };

  let done = 0;
  onProgress?.(done, entries.length);
  await readEntries(entries, signal, (entry, decoded) => {
    const { width, height } = entry.source;
    if (decoded instanceof Unreadable) faults.push({ entry, cause: decoded.message });
    else if (decoded.width === width && decoded.height === height) take(entry, decoded);
    else faults.push({ entry, cause: differs(sizeOf(decoded), sizeOf(entry.source)) });
    onProgress?.(++done, entries.length);
  });
  frames.sort((first, second) => first.number - second.number);
  const steady = undoWavering(frames, entries, toFrame);
  return { frames: steady, faults, madeGrey, warnings: [...[...warnings].sort(), ...suggestBayer(steady)] };
}

export function sizeOf({ width, height }: Pick<Raster, 'width' | 'height'>): string {
  return `${width} × ${height} pixels`;
}

export function differs(own: string, usual: string): string {
  return `it is ${own}, and the other frames are ${usual}`;
}
