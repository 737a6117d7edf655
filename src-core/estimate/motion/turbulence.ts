// Depth, a shaking camera and things that move bend all frames in a few common ways. Air bends each in its own.

import type { Homography } from '../../image/homography.ts';
import { invert, mapPoint } from '../../image/homography.ts';
import { interpolateAt } from '../../image/mesh.ts';
import { pointsAcross } from '../../image/regions.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import { clamp, median, quantile, sumOf, weightedQuantile } from '../../numeric/statistics.ts';
import type { LocalFit } from '../../register/mesh/local-fit.ts';
import { visibleBending } from '../../register/mesh/local-fit.ts';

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
/** A mesh may slip by a whole period of a pattern. So no place counts for more than twice the motion of most. */
const MOST_POWER = { quantile: 0.9, times: 4 };

/** One place's shifts in all frames, about their mean, with the few that are far from the rest drawn in. */
function centred(shifts: readonly number[]): number[] {
  const middle = median(shifts);
  const offsets = shifts.map((shift) => shift - middle);
  const reach = 3 * quantile(offsets.map(Math.abs), 0.7);
  const kept = offsets.map((offset) => clamp(offset, -reach, reach));
  const mean = sumOf(kept, Number) / kept.length;
  return kept.map((shift) => shift - mean);
}

export function isTurbulent(frames: readonly BentFrame[], { region, units: { clip } }: ImagingModel): boolean {
  if (frames.length < LEAST_FRAMES || median(frames.map(({ fit }) => visibleBending(fit))) < LEAST_SHIMMER)
    return false;
  const toFrames = frames.map(({ homography }) => invert(homography));
  const measured = pointsAcross(region, POINTS_PER_SIDE).map((point) => {
    const read = (values: (fit: LocalFit) => Float32Array): number[] =>
      frames.map(({ fit }, index) => interpolateAt(fit.mesh, values(fit), ...mapPoint(toFrames[index], ...point)));
    const axes = [read(({ mesh }) => mesh.across), read(({ mesh }) => mesh.down)].map(centred);
    const power = sumOf(axes.flat(), (shift) => shift ** 2);
    return { axes, power, weight: Math.sqrt(median(read(({ information }) => information))) };
  });
  const [powers, weights] = [measured.map(({ power }) => power), measured.map(({ weight }) => weight)];
  const typical = weightedQuantile(powers, weights, 0.5);
  if (typical < 2 * frames.length * (LEAST_EVENNESS * LEAST_SHIMMER) ** 2) return false;
  const most = MOST_POWER.times * weightedQuantile(powers, weights, MOST_POWER.quantile);
  const places = measured.map((place) => ({ ...place, weight: place.weight * Math.min(1, most / place.power) }));
  const likeness = (first: number, second: number): number =>
    sumOf(places, ({ axes, weight }) => weight * sumOf(axes, (shifts) => shifts[first] * shifts[second]));
  const whole = sumOf(places, ({ power, weight }) => weight * power);
  const ways = whole ** 2 / sumOf(frames, (_, first) => sumOf(frames, (_, second) => likeness(first, second) ** 2));
  const evenness = Math.sqrt((typical * sumOf(weights, (weight) => weight)) / whole);
  const isOnBlackSky = Number.isFinite(clip.low) && clip.share > BLACK_SKY;
  return (
    ways >= (isOnBlackSky ? LEAST_VARIETY_OF_DISC : LEAST_VARIETY) * (frames.length - 1) && evenness >= LEAST_EVENNESS
  );
}
