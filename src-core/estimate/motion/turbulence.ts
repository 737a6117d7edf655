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

/** In frame pixels. Less than this may be the work of a codec, and hardly changes the view. */
const LEAST_SHIMMER = 0.1;
const POINTS_PER_SIDE = 32;
/**
 * Turbulence bends the frames in at least this many independent ways. Depth takes two, a thing that moves two more, and
 * the meshes' own errors up to one.
 */
const LEAST_WAYS = 5.3;
/** And it soon forgets: one frame's bending correlates with the next surveyed one's by less than this. */
const MOST_PERSISTENCE = 0.45;
/** A place that moves by less than this share of the typical power counts for less, since its shifts are noise. */
const QUIET_POWER = 0.3;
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

export function isTurbulent(frames: readonly BentFrame[], { region }: ImagingModel): boolean {
  if (frames.length < LEAST_WAYS || median(frames.map(({ fit }) => visibleBending(fit))) < LEAST_SHIMMER) return false;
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
  const whole = sumOf(measured, ({ power, weight }) => weight * Math.min(power, most));
  if (typical * sumOf(weights, (weight) => weight) < LEAST_EVENNESS ** 2 * whole) return false;

  // Each place and each frame has the same say, however far it moves.
  const products = frames.map((_, first) =>
    frames.map((_, second) =>
      sumOf(
        measured,
        ({ axes, power, weight }) =>
          (weight / (power + QUIET_POWER * typical)) * sumOf(axes, (shifts) => shifts[first] * shifts[second]),
      ),
    ),
  );
  const correlations = products.map((row, first) =>
    row.map((product, second) => product / Math.sqrt(products[first][first] * products[second][second]) || 0),
  );
  const ways = frames.length ** 2 / sumOf(correlations.flat(), (correlation) => correlation ** 2);
  const persistence = sumOf(correlations.slice(1), (row, before) => row[before]) / frames.length;
  return ways >= LEAST_WAYS && persistence < MOST_PERSISTENCE;
}
