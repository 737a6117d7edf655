import { mapPoint } from '../image/homography.ts';
import { centreOf, distanceBetween, pointsAcross, type Size, wholeOf } from '../image/regions.ts';
import { median, sumOf } from '../numeric/statistics.ts';
import type { Alignment } from './alignment.ts';

/** Where a frame's pixel centres fall between the reference's, from 0 up to 1 along each axis. */
export interface Phase {
  /** An index into the stack's frames. */
  readonly frame: number;
  readonly x: number;
  readonly y: number;
}

/** Pixels of motion below which frames repeat one another. */
const STILL = 0.12;

function phasesAt(alignment: Alignment, point: readonly [number, number]): Phase[] {
  const [x, y] = point.map(Math.round);
  return alignment.frames.flatMap(({ used, toReference }, frame) => {
    const [u, v] = mapPoint(toReference, x, y);
    return used ? [{ frame, x: (u - Math.floor(u)) % 1, y: (v - Math.floor(v)) % 1 }] : [];
  });
}

/** The phase of each used frame, at the centre of the picture. */
export function subPixelPhases(alignment: Alignment, frameSize: Size): Phase[] {
  return phasesAt(alignment, centreOf(wholeOf(frameSize)));
}

/** The chance that a pixel of the result, placed at random, holds the centre of some frame's pixel. */
function shareSampled(phases: readonly Phase[], scale: number): number {
  const side = 4 * scale;
  const near = (phase: number, step: number): boolean =>
    Math.abs(((phase - (step + 0.5) / side + 1.5) % 1) - 0.5) <= 0.5 / scale;
  let sampled = 0;
  for (let row = 0; row < side; row++) {
    const inRow = phases.filter(({ y }) => near(y, row));
    for (let column = 0; column < side; column++) sampled += Number(inRow.some(({ x }) => near(x, column)));
  }
  return sampled / side ** 2;
}

/** How closely the phases bunch along one axis: 1 if they are all alike, near 0 if they are spread. */
export function phaseCoherence(phases: readonly Phase[], axis: 'x' | 'y'): number {
  const parts = [Math.cos, Math.sin].map((part) => sumOf(phases, (phase) => part(2 * Math.PI * phase[axis])));
  return Math.hypot(...parts) / phases.length;
}

/** The median over the picture, since a turn or a zoom gives each part of it phases of its own. */
function typical(alignment: Alignment, frameSize: Size, measure: (phases: Phase[]) => number): number {
  return median(pointsAcross(wholeOf(frameSize), 3).map((point) => measure(phasesAt(alignment, point))));
}

/** Along x and along y. */
export function typicalCoherence(alignment: Alignment, frameSize: Size): number[] {
  return (['x', 'y'] as const).map((axis) => typical(alignment, frameSize, (phases) => phaseCoherence(phases, axis)));
}

/** What the frames' motion means for the result, in plain words. Empty when all is well, and for a single frame. */
export function motionAdvice(alignment: Alignment, frameSize: Size, scale: number): string[] {
  const used = alignment.frames.filter((frame) => frame.used);
  if (used.length < 2 || scale < 2) return [];
  const whole = wholeOf(frameSize);
  const origin = alignment.frames[alignment.reference].toReference;
  if (used.every(({ toReference }) => distanceBetween(toReference, origin, whole) < STILL)) {
    return [
      'The frames hardly move, so they lower the noise but add little detail. Let the camera or the scene drift by a pixel or more.',
    ];
  }
  const [bunchedInX, bunchedInY] = typicalCoherence(alignment, frameSize).map((share) => share > 0.95);
  if (bunchedInX && bunchedInY) {
    return [
      'The frames move by whole pixels, so they lower the noise but add little detail. If other software aligned them, use the originals.',
    ];
  }
  const advice: string[] = [];
  if (bunchedInX || bunchedInY) {
    const [gained, lacking] = bunchedInX ? ['up and down', 'sideways'] : ['sideways', 'up and down'];
    advice.push(
      `The frames move between pixels only ${gained}, so detail is gained in that direction alone. Add some motion ${lacking}.`,
    );
  }
  let supported = scale;
  while (supported > 1 && typical(alignment, frameSize, (phases) => shareSampled(phases, supported)) < 0.4) supported--;
  if (supported < scale) {
    const remedy = supported > 1 ? `A scale of ${supported} would show as much; for` : 'For';
    advice.push(
      `A scale of ${scale} is more than these ${used.length} frames support. ${remedy} ${scale}, take ${Math.max(2 * scale * scale, 2 * used.length)} or more, with varied motion.`,
    );
  }
  return advice;
}
