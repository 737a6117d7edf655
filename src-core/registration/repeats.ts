// A video of 10 frames a second in a file of 30 holds each frame three times. A copy brings its noise again, which the
// model would take for a second measurement that agrees.

import type { Frame } from '../image/stack.ts';
import { quantile } from '../numeric/statistics.ts';

const PROBES = 4001;
/** A codec's copy differs by at most this rms, in 8-bit levels, and by this share of what new frames differ by. */
const CODEC_CHANGE = 1;
const SHARE_OF_USUAL_CHANGE = 0.15;

const probeAt = ({ samples }: Frame, probe: number): number =>
  samples[Math.floor(((probe * 0.6180339887) % 1) * samples.length)] || 0;

function probedChange(first: Frame, second: Frame): number {
  let sum = 0;
  for (let probe = 0; probe < PROBES; probe++) sum += (probeAt(first, probe) - probeAt(second, probe)) ** 2;
  return Math.sqrt(sum / PROBES);
}

function fingerprintOf(frame: Frame): number {
  let sum = 0;
  for (let probe = 0; probe < PROBES; probe++) sum += probeAt(frame, probe) * Math.sin(probe);
  return sum;
}

/** Whether all of the pixels agree to an rms of `change`, with the same ones missing. */
function agree({ samples, flags }: Frame, other: Frame, change: number): boolean {
  let allowance = change ** 2 * samples.length;
  for (let i = 0; i < samples.length && allowance >= 0; i++) {
    if (!Object.is(samples[i], other.samples[i])) allowance -= (samples[i] - other.samples[i]) ** 2;
  }
  return (
    allowance >= 0 && ((flags ?? other.flags)?.every((_, i) => (flags?.[i] ?? 0) === (other.flags?.[i] ?? 0)) ?? true)
  );
}

/** Those of `indices` that copy another. The first of each set stands for it, unless `favourite` is in the set. */
export function findRepeats(frames: readonly Frame[], indices: readonly number[], favourite?: number): number[] {
  const changes = indices.slice(1).map((index, place) => probedChange(frames[indices[place]], frames[index]));
  const slack = frames[0].bits === 8 ? Math.min(CODEC_CHANGE, SHARE_OF_USUAL_CHANGE * quantile(changes, 0.85)) : 0;
  const sets: number[][] = [];
  const byFingerprint = new Map<number, number[]>();
  indices.forEach((index, place) => {
    const frame = frames[index];
    const fingerprint = fingerprintOf(frame);
    const candidates = [
      { set: byFingerprint.get(fingerprint), change: 0 },
      { set: changes[place - 1] <= slack ? sets.at(-1) : undefined, change: slack },
    ];
    const set = candidates.find(({ set, change }) => set && agree(frames[set[0]], frame, change))?.set ?? [];
    if (set.push(index) === 1) sets.push(set);
    byFingerprint.set(fingerprint, set);
  });
  return sets.flatMap((set) => {
    const kept = set.find((index) => index === favourite) ?? set[0];
    return set.filter((index) => index !== kept);
  });
}
