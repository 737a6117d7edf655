// How near a result comes to a known answer.
import type { Homography } from '../image/homography.ts';
import type { Picture } from '../image/picture.ts';
import { distanceBetween, type Size, wholeOf } from '../image/regions.ts';
import { quantile } from '../numeric/statistics.ts';

/** How honest an uncertainty map is. */
export interface Coverage {
  /** The share of values for which mean ± 1.96 std holds the truth. */
  readonly all: number;
  /** The same, in the tenth of the pixels where the truth is steepest. */
  readonly edges: number;
  /** The rms of the map over the rms error. */
  readonly ratio: number;
}

const BORDER = 8;

function forEachInside(
  truth: Picture,
  others: readonly Picture[],
  border: number,
  visit: (index: number) => void,
): void {
  const { width, height, channels } = truth;
  if (others.some((other) => other.width !== width || other.height !== height || other.channels !== channels)) {
    throw new RangeError('A result and its truth must have the same size and channels.');
  }
  for (let y = border; y < height - border; y++) {
    for (let index = (y * width + border) * channels; index < ((y + 1) * width - border) * channels; index++)
      visit(index);
  }
}

export function rmsError(estimate: Picture, truth: Picture, border: number = BORDER): number {
  let squares = 0;
  let count = 0;
  forEachInside(truth, [estimate], border, (index) => {
    squares += (estimate.data[index] - truth.data[index]) ** 2;
    count++;
  });
  return Math.sqrt(squares / count);
}

/** In decibels, without the border. */
export function psnr(estimate: Picture, truth: Picture, peak: number = 255, border: number = BORDER): number {
  return 20 * Math.log10(peak / rmsError(estimate, truth, border));
}

function steepnessAt({ width, channels, data }: Picture, index: number): number {
  const first = index - (index % channels);
  let across = 0;
  let down = 0;
  for (let at = first; at < first + channels; at++) {
    across += data[at + channels] - data[at - channels];
    down += data[at + width * channels] - data[at - width * channels];
  }
  return across * across + down * down;
}

export function coverage(mean: Picture, std: Picture, truth: Picture, border: number = BORDER): Coverage {
  const inset = Math.max(1, border);
  const steepness: number[] = [];
  forEachInside(truth, [mean, std], inset, (index) => steepness.push(steepnessAt(truth, index)));
  const steep = quantile(steepness, 0.9);
  const tally = { held: 0, edges: 0, heldEdges: 0, variance: 0 };
  forEachInside(truth, [], inset, (index) => {
    const isHeld = Math.abs(mean.data[index] - truth.data[index]) <= 1.96 * std.data[index];
    const isEdge = steepnessAt(truth, index) >= steep;
    tally.held += Number(isHeld);
    tally.edges += Number(isEdge);
    tally.heldEdges += Number(isHeld && isEdge);
    tally.variance += std.data[index] ** 2;
  });
  return {
    all: tally.held / steepness.length,
    edges: tally.heldEdges / tally.edges,
    ratio: Math.sqrt(tally.variance / steepness.length) / rmsError(mean, truth, inset),
  };
}

/** The rms distance, in frame pixels, between where found and true motions take the pixels of their frames. */
export function motionError(found: readonly Homography[], truth: readonly Homography[], frameSize: Size): number {
  const squares = found.map((motion, index) => distanceBetween(motion, truth[index], wholeOf(frameSize), 16) ** 2);
  return Math.sqrt(squares.reduce((sum, square) => sum + square, 0) / found.length);
}
