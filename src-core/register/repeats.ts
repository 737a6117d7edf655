// A video of 10 frames a second in a file of 30 holds each frame three times. A copy brings its noise again, which the
// model would take for a second measurement that agrees.

import type { Frame, Samples } from '../image/stack.ts';
import { borrowed } from '../image/stored-frames.ts';
import { quantile } from '../numeric/statistics.ts';

const PROBES = 4001;
/** A codec's copy differs by at most this rms, in 8-bit levels, and by this share of what new frames differ by. */
const CODEC_CHANGE = 1;
const SHARE_OF_USUAL_CHANGE = 0.15;

/** In order, since memory is read far faster that way. */
const SHARES = Float64Array.from({ length: PROBES }, (_, probe) => (probe * 0.6180339887) % 1).sort();
const FACTORS = SHARES.map((_, probe) => Math.sin(probe));

function probesOf({ samples }: Frame): Float64Array {
  const probes = new Float64Array(PROBES);
  for (let probe = 0; probe < PROBES; probe++) probes[probe] = samples[Math.floor(SHARES[probe] * samples.length)] || 0;
  return probes;
}

/** The rms change of the probes from each frame to the next. */
function probedChanges(frames: readonly Frame[]): number[] {
  let before: Float64Array = new Float64Array(PROBES);
  const changes = frames.map((frame) => {
    const probes = probesOf(borrowed(frame));
    let sum = 0;
    for (let probe = 0; probe < PROBES; probe++) sum += (before[probe] - probes[probe]) ** 2;
    before = probes;
    return Math.sqrt(sum / PROBES);
  });
  return changes.slice(1);
}

/** Where a sample lies after half a turn. */
function opposite(samples: Samples, channels: number, at: number): number {
  return samples.length - channels - at + 2 * (at % channels);
}

/** Registration finds a half turn, so a copy that was turned by one would count as a new frame. */
function halfTurned(frame: Frame): Frame {
  const { samples: own, channels } = frame;
  const samples = own.map((_, at) => own[opposite(own, channels, at)]);
  return { ...frame, samples, flags: frame.flags?.toReversed() };
}

/** The same after half a turn. */
function fingerprintOf({ samples, channels }: Frame): number {
  let sum = 0;
  for (let probe = 0; probe < PROBES; probe++) {
    const at = Math.floor(SHARES[probe] * samples.length);
    sum += ((samples[at] || 0) + (samples[opposite(samples, channels, at)] || 0)) * FACTORS[probe];
  }
  return sum;
}

/** Whether all of the pixels agree to an rms of `change`, with the same ones missing. */
function agree({ samples, flags }: Frame, other: Frame, change: number): boolean {
  const others = other.samples;
  let allowance = change ** 2 * samples.length;
  for (let i = 0; i < samples.length && allowance >= 0; i++) {
    if (!Object.is(samples[i], others[i])) allowance -= (samples[i] - others[i]) ** 2;
  }
  return (
    allowance >= 0 && ((flags ?? other.flags)?.every((_, i) => (flags?.[i] ?? 0) === (other.flags?.[i] ?? 0)) ?? true)
  );
}

/** Those of `indices` that copy another. The first of each set stands for it, unless `favourite` is in the set. */
export function findRepeats(frames: readonly Frame[], indices: readonly number[], favourite?: number): number[] {
  const changes = probedChanges(indices.map((index) => frames[index]));
  const slack = frames[0].bits === 8 ? Math.min(CODEC_CHANGE, SHARE_OF_USUAL_CHANGE * quantile(changes, 0.85)) : 0;
  const sets: number[][] = [];
  const byFingerprint = new Map<number, number[]>();
  indices.forEach((index, place) => {
    const frame = frames[index];
    const fingerprint = fingerprintOf(borrowed(frame));
    const candidates = [
      { set: byFingerprint.get(fingerprint), change: 0 },
      { set: changes[place - 1] <= slack ? sets.at(-1) : undefined, change: slack },
    ];
    const isCopyOf = (first: Frame, change: number): boolean =>
      agree(first, frame, change) || (change === 0 && agree(first, halfTurned(frame), 0));
    const set = candidates.find(({ set, change }) => set && isCopyOf(frames[set[0]], change))?.set ?? [];
    if (set.push(index) === 1) sets.push(set);
    byFingerprint.set(fingerprint, set);
  });
  return sets.flatMap((set) => {
    const kept = set.find((index) => index === favourite) ?? set[0];
    return set.filter((index) => index !== kept);
  });
}
