// A first, quick pass over the clip: all that must be known of the whole before its first frame is made.

import { createHash } from 'node:crypto';
import type { Look } from '../../../src-core/image/look.ts';
import type { Rectangle } from '../../../src-core/image/picture.ts';
import type { Frame } from '../../../src-core/image/stack.ts';
import { surveyValues } from '../../../src-core/image/survey.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import { quantile } from '../../../src-core/numeric/statistics.ts';
import { regionOf } from '../../../src-core/register/job.ts';
import type { Matching } from '../../../src-core/sequence/match-pair.ts';
import { CutFinder, type Shot } from '../../../src-core/sequence/shots.ts';
import type { Clip } from '../../formats/sequence/clip.ts';
import type { ReadableEntry } from '../../formats/stack/catalogue.ts';

export interface SurveyedShot extends Shot {
  /** Those of its frames that get a result. */
  readonly chosen: readonly number[];
}

export interface Survey {
  /** The frames that could be read. Shots name them by their places here. */
  readonly entries: readonly ReadableEntry[];
  /** Those that have a chosen frame. */
  readonly shots: readonly SurveyedShot[];
  readonly region: Rectangle;
  readonly channels: 1 | 3;
  /** How the video shows every frame, so that a change of brightness in it is one in the scene. */
  readonly look: Look;
  /** Of the frames' values after masks and calibration, and of the motion and the blur that were given. */
  readonly digest: string;
}

const SURVEYED_VALUES = 20_000;
/** The share of a frame's values that may be beyond black, or white: hot pixels and rays. */
const OUTLYING = 0.0005;
/** Sharpening raises the peaks by about this share. */
const HEADROOM = 0.1;

/** `usesFullRange` is for pictures that were made to be looked at. Counts and floats get the range that they occupy. */
function lookFor(clip: Clip, { bits }: Frame, [low, high]: readonly number[]): Look {
  if (clip.metadata.isLinearLight) return { low: 0, high: 1, gamma: 1, linear: true };
  const white = 2 ** bits - 1;
  const usesFullRange = bits <= 8 || (bits <= 16 && clip.entries[0].source.isVideo && high > white / 4);
  if (usesFullRange) return { low: 0, high: white, gamma: 1 };
  return high > low
    ? { low, high: high + HEADROOM * (high - low), gamma: 1 }
    : { low: 0, high: 2 * high || 1, gamma: 1 };
}

export async function surveyClip(clip: Clip, matching: Matching, onFrame: (done: number) => void): Promise<Survey> {
  const [cuts, hash] = [new CutFinder(matching), createHash('sha256')];
  const isChosen = new Set(clip.chosen.map(({ number }) => number));
  const entries: ReadableEntry[] = [];
  let range = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  let last: Frame | undefined;
  for await (const frame of clip.read(clip.entries)) {
    const { samples, flags, ...about } = frame;
    const stack = clip.stackOf([frame]);
    hash.update(JSON.stringify([about, stack.shifts])).update(samples);
    if (flags) hash.update(flags);
    if (!last && stack.measuredBlur) hash.update(stack.measuredBlur.data);
    const values = surveyValues([frame], regionOf({ stack, settings: matching.settings }), SURVEYED_VALUES);
    if (isChosen.has(frame.number) && values.length > 0)
      range = [Math.min(range[0], quantile(values, OUTLYING)), Math.max(range[1], quantile(values, 1 - OUTLYING))];
    await cuts.add(frame);
    last = frame;
    onFrame(entries.push(clip.all[frame.number - 1] as ReadableEntry));
  }
  const shots = cuts.shots.flatMap((shot) => {
    const chosen = [...shot.members, ...shot.strays].filter((at) => isChosen.has(entries[at].number));
    return chosen.length > 0 ? [{ ...shot, chosen: chosen.sort((first, second) => first - second) }] : [];
  });
  if (!last || shots.length === 0) {
    const [{ name, reason }] = clip.leftOut();
    throw new InputError(`None of the chosen frames of ${clip.name} can be used. ${name}: ${reason}`);
  }
  return {
    entries,
    shots,
    region: regionOf({ stack: clip.stackOf([last]), settings: matching.settings }),
    channels: last.mosaic ? 3 : last.channels,
    look: lookFor(clip, last, range),
    digest: hash.digest('hex'),
  };
}
