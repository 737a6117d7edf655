// What can be told of a bracket before its frames are registered: a pixel's rank is the same at every exposure.

import { findClipLevels } from '../../image/clipping.ts';
import { wholeOf } from '../../image/regions.ts';
import type { Frame } from '../../image/stack.ts';
import { surveyValues } from '../../image/survey.ts';
import { lookUp, tableThrough } from '../../image/tone-table.ts';
import { indexOfLeast, median, sumOf } from '../../numeric/statistics.ts';

const SURVEY_SIZE = 8000;
const RANKS = 200;
/** A longer stack is a recording. */
const MOST_FRAMES = 200;
/** How many times brighter the longest exposure is than the shortest: in the frames' values, and by their EXIF. */
const LEAST_SPAN = { values: 1.32, stated: 1.5 };
/** A brighter frame that clips less than this share is served as well by a plain gain and offset. */
const LEAST_CLIPPED = 0.02;
/** Frames that differ by less than this factor are registered as they are. */
const ALIKE = 1.15;

/** A frame's values at even ranks, from the darkest. */
function ranksOf(frame: Frame): number[] {
  const sorted = surveyValues([frame], wholeOf(frame), SURVEY_SIZE).sort();
  return Array.from({ length: RANKS }, (_, rank) => sorted[Math.floor(((rank + 0.5) / RANKS) * sorted.length)]);
}

const meanOf = (ranks: readonly number[]): number => sumOf(ranks, (value) => value) / RANKS;

/** The frames' indices, from the darkest to the brightest. */
export function byBrightness(frames: readonly Frame[]): number[] {
  const means = frames.map((frame) => meanOf(ranksOf(frame)));
  return [...frames.keys()].sort((first, second) => means[first] - means[second]);
}

/** The value at which the frames clip. Infinite if none does. */
export function whiteOf(frames: readonly Frame[]): number {
  const [first] = frames;
  const fullScale = first.bits === 8 ? 255 : Number.POSITIVE_INFINITY;
  return Math.min(first.development?.white ?? fullScale, findClipLevels(frames, wholeOf(first)).high);
}

/** Whether the frames differ in exposure by so much that they need a bracket's model. */
export function looksBracketed(frames: readonly Frame[]): boolean {
  if (frames.length < 2 || frames.length > MOST_FRAMES) return false;
  if (frames[0].isPredicted || frames[0].development?.curve) return false;
  const stated = frames.flatMap(({ exposure }) => exposure ?? []);
  const isStated = Math.max(...stated) >= LEAST_SPAN.stated * Math.min(...stated) && stated.length > 0;
  const ranks = frames.map(ranksOf);
  const means = ranks.map(meanOf);
  const [dark, bright] = [means, means.map((mean) => -mean)].map((values) => ranks[indexOfLeast(values)]);
  // Automatic exposure that only made up for a change of the light is no bracket.
  if (!(meanOf(bright) > (isStated ? 1.1 : ALIKE) * meanOf(dark))) return false;
  if (isStated) return true;
  const white = whiteOf(frames);
  const unclipped = bright.filter((value) => value < white);
  if (unclipped.length > (1 - LEAST_CLIPPED) * RANKS && !frames[0].development) return false;
  const ratios = unclipped.flatMap((value, rank) => (dark[rank] > 0 ? value / dark[rank] : []));
  return ratios.length === 0 || median(ratios) >= LEAST_SPAN.values;
}

function exposedLike(frame: Frame, own: readonly number[], other: readonly number[]): Frame {
  // Ranks that share a value share their place.
  const points = [...new Set(own)].map((value): [number, number] => [
    value,
    other[(own.indexOf(value) + own.lastIndexOf(value)) >> 1],
  ]);
  const table = tableThrough(points, 0);
  return { ...frame, samples: frame.samples.map((sample) => lookUp(table, sample)) };
}

/** Two frames, the darker with the brighter's tones. Both then clip in the same places, and show the same edges. */
export function exposedAlike(first: Frame, second: Frame): [Frame, Frame] {
  const [ofFirst, ofSecond] = [first, second].map(ranksOf);
  if (meanOf(ofFirst) > ALIKE * meanOf(ofSecond)) return [first, exposedLike(second, ofSecond, ofFirst)];
  if (meanOf(ofSecond) > ALIKE * meanOf(ofFirst)) return [exposedLike(first, ofFirst, ofSecond), second];
  return [first, second];
}
