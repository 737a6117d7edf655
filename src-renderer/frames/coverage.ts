// How the frames' shifts fill one pixel, when it is cut into the result's pixels.

import type { AlignmentSummary } from '../../src-main/protocol/state.ts';

/** Twice as many frames as squares, at random, fill about 86% of them. */
const ENOUGH_FILLED = 0.75;
const LARGEST_SCALE = 8;

/** From 0 up to 1 along each axis. The reference falls in the middle of the first square. */
export function placesWithinPixel({ frames }: AlignmentSummary, scale: number): number[][] {
  const place = (shift: number): number => shift + 0.5 / scale - Math.floor(shift + 0.5 / scale);
  return frames.filter(({ used }) => used).map(({ shift }) => shift.map(place));
}

export function filledSquares(alignment: AlignmentSummary, scale: number): number {
  return new Set(
    placesWithinPixel(alignment, scale).map((place) => place.map((part) => Math.floor(part * scale)).join()),
  ).size;
}

export function fills(alignment: AlignmentSummary, scale: number): boolean {
  return filledSquares(alignment, scale) >= ENOUGH_FILLED * scale ** 2;
}

export function supportedScale(alignment: AlignmentSummary): number {
  let scale = 1;
  while (scale < LARGEST_SCALE && fills(alignment, scale + 1)) scale++;
  return scale;
}

export function coverageVerdict(alignment: AlignmentSummary, scale: number): string {
  if (placesWithinPixel(alignment, 1).length === 1) return 'One frame can be sharpened, but holds no further detail.';
  if (scale === 1) return 'At 1×, any motion will do.';
  const count = `The frames fill ${filledSquares(alignment, scale)} of ${scale ** 2} squares`;
  if (alignment.advice.length > 0) return `${count}.`;
  return fills(alignment, scale)
    ? `${count}: enough for ${scale}×.`
    : `${count}, so ${scale}× gains only part of its detail.`;
}
