// Depth, a shaking camera and things that move bend all frames in a few common ways. Air bends each in its own.

import type { Homography } from '../../image/homography.ts';
import { invert, mapPoint } from '../../image/homography.ts';
import { interpolateAt } from '../../image/mesh.ts';
import { pointsAcross } from '../../image/regions.ts';
import { median, sumOf, weightedMedian } from '../../numeric/statistics.ts';
import type { LocalFit } from '../../registration/mesh/local-fit.ts';
import { visibleBending } from '../../registration/mesh/local-fit.ts';
import type { Scene } from '../../tiles/scene.ts';

/** A frame's fit, and the homography that its mesh departs from. */
export interface BentFrame {
  readonly homography: Homography;
  readonly fit: LocalFit;
}

const LEAST_FRAMES = 5;
/** In frame pixels. Less than this may be the work of a codec, and hardly changes the view. */
const LEAST_SHIMMER = 0.1;
const POINTS_PER_SIDE = 32;
/** Of the ways in which so many frames could differ, turbulence uses at least this share. */
const LEAST_VARIETY = 0.55;
/** A planet spans only a few of the air's cells. It is known by the share of the picture that is black. */
const LEAST_VARIETY_OF_DISC = 0.2;
const BLACK_SKY = 0.4;
/** And it is everywhere: half of the picture's detail moves by at least this share of the rms. */
const LEAST_EVENNESS = 0.6;

export function isTurbulent(frames: readonly BentFrame[], { region, units: { clip } }: Scene): boolean {
  if (frames.length < LEAST_FRAMES || median(frames.map(({ fit }) => visibleBending(fit))) < LEAST_SHIMMER)
    return false;
  const toFrames = frames.map(({ homography }) => invert(homography));
  const places = pointsAcross(region, POINTS_PER_SIDE).map((point) => {
    const read = (values: (fit: LocalFit) => Float32Array): number[] =>
      frames.map(({ fit }, index) => interpolateAt(fit.mesh, values(fit), ...mapPoint(toFrames[index], ...point)));
    const axes = [read(({ mesh }) => mesh.across), read(({ mesh }) => mesh.down)].map((shifts) => {
      const mean = sumOf(shifts, (shift) => shift) / shifts.length;
      return shifts.map((shift) => shift - mean);
    });
    const power = sumOf(axes.flat(), (shift) => shift ** 2);
    return { axes, power, weight: Math.sqrt(median(read(({ information }) => information))) };
  });
  const likeness = (first: number, second: number): number =>
    sumOf(places, ({ axes, weight }) => weight * sumOf(axes, (shifts) => shifts[first] * shifts[second]));
  const whole = sumOf(places, ({ power, weight }) => weight * power);
  const ways = whole ** 2 / sumOf(frames, (_, first) => sumOf(frames, (_, second) => likeness(first, second) ** 2));
  const [powers, weights] = [places.map(({ power }) => power), places.map(({ weight }) => weight)];
  const evenness = Math.sqrt((weightedMedian(powers, weights) * sumOf(weights, (weight) => weight)) / whole);
  const isOnBlackSky = Number.isFinite(clip.low) && clip.share > BLACK_SKY;
  return (
    ways >= (isOnBlackSky ? LEAST_VARIETY_OF_DISC : LEAST_VARIETY) * (frames.length - 1) && evenness >= LEAST_EVENNESS
  );
}
