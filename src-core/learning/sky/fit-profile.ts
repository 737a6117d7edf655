// One frame's profile, transparency and place, from the best stars of a zone.

import { compose, mapPoint, translation } from '../../image/homography.ts';
import { centreOf } from '../../image/regions.ts';
import { solveLinear } from '../../numeric/linear-system.ts';
import { clamp } from '../../numeric/statistics.ts';
import type { Spread } from '../../optics/spread.ts';
import { axesOf, inverseOf, meanVariance } from '../../optics/spread.ts';
import type { Profile } from '../../stars/profile.ts';
import { moffatPeak, ProfileTable, valueInGrid, widthOf } from '../../stars/profile.ts';
import { forEachRowNear } from '../../stars/starlight.ts';
import type { Shot, Source, Zone } from './zone.ts';

/** A pixel near a star, with its neighbours' light taken out, as a share of the star's flux. */
interface Sample {
  across: number;
  down: number;
  readonly value: number;
  readonly weight: number;
  /** The star's place in the frame. */
  readonly place: readonly number[];
}

export const USUAL_WINGS = 0.28;
/** What is expected before the stars are seen: of w, of the core and the transparency as shares, and of a shift in pixels. */
const DOUBT = { wings: 0.12, core: 0.25, transparency: 0.3, shift: 0.3 };
const WINGS_RANGE = [0.02, 0.6] as const;
/** A correction is expected to be this share of the Moffat function, plus this share of its peak near the centre. */
const CORRECTION = { share: 0.15, ofPeak: 0.004 };
const ENTRIES_PER_WIDTH = 4;
const OUTLYING = 4;
const LEAST_STARS_TO_TILT = 3;

function gatherSamples(shot: Shot, stars: readonly Source[]): Sample[] {
  const { table, toFrame, transparency } = shot;
  const samples: Sample[] = [];
  for (const layer of shot.layers) {
    const [residual, weights] = [layer.planes.view(layer.residual), layer.planes.view(layer.weights)];
    for (const star of stars) {
      const [flux, place] = [star.flux[layer.colour], mapPoint(toFrame, star.x, star.y)];
      const worth = flux ** 2;
      const reach = Math.min(table.reach, table.reachOf(transparency * flux, 0.1 * layer.noise));
      forEachRowNear(layer.canvas, place, reach, (first, end, start, down) => {
        for (let at = first, across = start; at < end; at++, across += layer.canvas.step) {
          if (!(weights[at] * worth > 0)) continue;
          const value = residual[at] / flux + transparency * table.at(across, down);
          samples.push({ across, down, value, weight: worth * weights[at], place });
        }
      });
    }
  }
  return samples;
}

/** One robust Gauss–Newton step. `describe` fills in a sample's slopes, and returns its residual. */
function stepOver(
  samples: readonly Sample[],
  doubts: readonly number[],
  offsets: readonly number[],
  describe: (sample: Sample, slopes: Float64Array) => number,
): number[] {
  const count = doubts.length;
  const normal = doubts.map((doubt, row) => new Float64Array(count).fill(doubt ** -2, row, row + 1));
  const target = doubts.map((doubt, row) => -(offsets[row] ?? 0) / doubt ** 2);
  const slopes = new Float64Array(count);
  for (const sample of samples) {
    const residual = describe(sample, slopes);
    const weight = sample.weight / (1 + (sample.weight * residual * residual) / OUTLYING ** 2);
    for (let i = 0; i < count; i++) {
      const row = normal[i];
      target[i] += weight * slopes[i] * residual;
      for (let j = 0; j <= i; j++) row[j] += weight * slopes[i] * slopes[j];
    }
  }
  return solveLinear(normal, target);
}

function moveSamples(samples: readonly Sample[], shiftOf: (place: readonly number[]) => readonly number[]): void {
  for (const sample of samples) {
    const [across, down] = shiftOf(sample.place);
    sample.across -= across;
    sample.down -= down;
  }
}

/** It moves the samples and the shot as it finds the centre, and returns the function with its height. */
function fitMoffat(samples: readonly Sample[], shot: Shot): { core: Spread; wings: number; height: number } {
  const expected = inverseOf(shot.expected);
  let inverse = inverseOf(shot.table.profile.core);
  let [{ wings }, height] = [shot.table.profile, shot.transparency * shot.table.peak];
  const ofCore = DOUBT.core * meanVariance(expected);
  const ofShift = shot.isMovable ? DOUBT.shift : 1e-9;
  for (let pass = 0; pass < 6; pass++) {
    const [a, b, c] = inverse;
    const offsets = [0, a - expected[0], b - expected[1], c - expected[2], wings - USUAL_WINGS];
    const doubts = [DOUBT.transparency, ofCore, ofCore, ofCore, DOUBT.wings, ofShift, ofShift];
    const step = stepOver(samples, doubts, offsets, ({ across: u, down: v, value }, slopes) => {
      const half = (a * u * u + 2 * b * u * v + c * v * v) / 2;
      const logarithm = Math.log(1 + wings * half);
      const model = height * Math.exp(-logarithm / wings);
      const fall = model / (1 + wings * half);
      slopes[0] = model;
      slopes[1] = (-fall * u * u) / 2;
      slopes[2] = -fall * u * v;
      slopes[3] = (-fall * v * v) / 2;
      slopes[4] = (model * logarithm) / wings ** 2 - (fall * half) / wings;
      slopes[5] = fall * (a * u + b * v);
      slopes[6] = fall * (b * u + c * v);
      return value - model;
    });
    const size = Math.max(
      Math.abs(step[0]),
      Math.hypot(step[1], step[2], step[3]) / axesOf(inverse).shorter / 1.5,
      Math.hypot(step[5], step[6]),
    );
    const share = Math.min(1, 0.4 / size);
    height *= 1 + share * step[0];
    inverse = [a + share * step[1], b + share * step[2], c + share * step[3]];
    wings = clamp(wings + share * step[4], ...WINGS_RANGE);
    const shift = [share * step[5], share * step[6]] as const;
    moveSamples(samples, () => shift);
    shot.toFrame = compose(translation(...shift), shot.toFrame);
    if (size < 0.01) break;
  }
  return { core: inverseOf(inverse), wings, height };
}

/** A smooth table of what the Moffat function leaves, which stays at zero where the stars say little. */
function fitCorrections(samples: readonly Sample[], plain: ProfileTable, transparency: number): Profile {
  const width = widthOf(plain.profile.core);
  const spacing = Math.max(0.5, width / ENTRIES_PER_WIDTH);
  const half = Math.floor(plain.reach / spacing);
  const side = 2 * half + 1;
  const corrections = new Float32Array(side * side);
  const firmness = corrections.map((_, at) => {
    const [across, down] = [(at % side) - half, Math.floor(at / side) - half].map((index) => index * spacing);
    const room = Math.max(0, 1 - Math.hypot(across, down) / (half * spacing));
    return Math.min(
      1e30,
      (CORRECTION.share * plain.at(across, down) * Math.min(1, 4 * room) +
        CORRECTION.ofPeak * plain.peak * room ** 2) **
        -2,
    );
  });
  const left = samples.map(({ across, down, value }) => value / transparency - plain.at(across, down));
  for (let pass = 0; pass < 4; pass++) {
    const [pulls, precisions] = [0, 1].map(() => new Float64Array(side * side));
    samples.forEach((sample, index) => {
      const x = sample.across / spacing + half;
      const y = sample.down / spacing + half;
      if (!(x >= 0 && y >= 0 && x < side - 1 && y < side - 1)) return;
      const residual = left[index] - valueInGrid(corrections, side, x, y);
      const own = sample.weight * transparency ** 2;
      const weight = own / (1 + (own * residual * residual) / OUTLYING ** 2);
      for (let corner = 0; corner < 4; corner++) {
        const at = ((y | 0) + (corner >> 1)) * side + (x | 0) + (corner & 1);
        const share = weight * (corner & 1 ? x % 1 : 1 - (x % 1)) * (corner >> 1 ? y % 1 : 1 - (y % 1));
        pulls[at] += share * residual;
        precisions[at] += share;
      }
    });
    corrections.set(
      corrections.map((value, at) => value + (pulls[at] - firmness[at] * value) / (precisions[at] + firmness[at])),
    );
  }
  return { ...plain.profile, corrections, spacing };
}

/** Corrects the turn, scale and shear over the zone, which a lens's distortion changes from zone to zone. */
function fitTilt(samples: readonly Sample[], { area }: Zone, shot: Shot): void {
  const { table, transparency } = shot;
  const [x, y] = mapPoint(shot.toFrame, ...centreOf(area));
  const radius = Math.max(area.width, area.height) / 2;
  const nudge = 0.15 * widthOf(table.profile.core);
  const step = stepOver(
    samples,
    new Array<number>(6).fill(DOUBT.shift),
    [],
    ({ across: u, down: v, value, place }, slopes) => {
      slopes[2] = (transparency * (table.at(u - nudge, v) - table.at(u + nudge, v))) / (2 * nudge);
      slopes[5] = (transparency * (table.at(u, v - nudge) - table.at(u, v + nudge))) / (2 * nudge);
      for (let row = 0; row < 6; row += 3) {
        slopes[row] = (slopes[row + 2] * (place[0] - x)) / radius;
        slopes[row + 1] = (slopes[row + 2] * (place[1] - y)) / radius;
      }
      return value - transparency * table.at(u, v);
    },
  );
  const tilt = [
    1 + step[0] / radius,
    step[1] / radius,
    step[2],
    step[3] / radius,
    1 + step[4] / radius,
    step[5],
    0,
    0,
    1,
  ];
  shot.toFrame = compose(translation(x, y), tilt, translation(-x, -y), shot.toFrame);
}

/** Changes the shot. The residuals are then stale, until the zone is redrawn. */
export function fitProfile(zone: Zone, shot: Shot, stars: readonly Source[]): void {
  const samples = gatherSamples(shot, stars);
  if (samples.length === 0) return;
  const { height, ...moffat } = fitMoffat(samples, shot);
  shot.transparency = height / moffatPeak(moffat);
  const plain = new ProfileTable({ ...moffat, corrections: new Float32Array(), spacing: 1 });
  shot.table = new ProfileTable(fitCorrections(samples, plain, shot.transparency));
  if (shot.isMovable && stars.length >= LEAST_STARS_TO_TILT) fitTilt(samples, zone, shot);
}
