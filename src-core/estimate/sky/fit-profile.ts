// One frame's profile, transparency and place, from the best stars of a zone.

import { compose, mapPoint, translation } from '../../image/homography.ts';
import { centreOf } from '../../image/regions.ts';
import { advance } from '../../kernels/heap.ts';
import type { Spread } from '../../model/optics/spread.ts';
import { axesOf, inverseOf, meanVariance } from '../../model/optics/spread.ts';
import type { Profile } from '../../model/stars/profile.ts';
import { describeMoffat, moffatPeak, type ProfileTable } from '../../model/stars/profile.ts';
import type { PointLight } from '../../model/stars/views.ts';
import { clamp } from '../../numeric/statistics.ts';
import { neighboursOf } from './neighbours.ts';
import { StarPixels } from './star-pixels.ts';
import { isPoint, type Shot, type Source, type Zone } from './zone.ts';

export const USUAL_WINGS = 0.28;
/** What is expected before the stars are seen: of w, of the core and the transparency as shares, and of a shift in pixels. */
const DEVIATION = { wings: 0.12, core: 0.25, transparency: 0.3, shift: 0.3 };
const WINGS_RANGE = [0.02, 0.6] as const;
/** A correction is expected to be this share of the Moffat function, plus this share of its peak near the centre. */
const CORRECTION = { share: 0.15, ofPeak: 0.004 };
const ENTRIES_PER_WIDTH = 4;
const LEAST_STARS_TO_TILT = 3;
const PROFILE_STARS = 40;
const LEAST_FOR_PROFILE = 15;

/** The brightest points that are whole and alone, as far as there are any. */
export function profileStars({ sources, width }: Zone): Source[] {
  const neighbours = neighboursOf(sources, 2 * width);
  const worthOf = (star: Source): number => {
    const isCrowded = neighbours.get(star)?.some(({ flux }) => flux[0] > 0.1 * star.flux[0]);
    return (star.findings?.significance ?? 0) * (isCrowded || star.findings?.saturated ? 0.1 : 1);
  };
  // No star is worth more than its significance.
  return sources
    .filter((star) => (star.findings?.significance ?? 0) > LEAST_FOR_PROFILE && isPoint(star))
    .map((star) => ({ star, worth: worthOf(star) }))
    .filter(({ worth }) => worth > LEAST_FOR_PROFILE && Number.isFinite(worth))
    .sort((first, second) => second.worth - first.worth)
    .slice(0, PROFILE_STARS)
    .map(({ star }) => star);
}

/** It moves the pixels and the shot as it finds the centre, and returns the function with its height. */
function fitMoffat(pixels: StarPixels, shot: Shot): { core: Spread; wings: number; height: number } {
  const { planes } = pixels;
  const { length } = planes.grid;
  const [across, down] = pixels.offsets;
  const [moffat, residual, model] = [planes.heap.allocate(8), planes.create(), planes.heap.allocate(7 * length)];
  const slopes = Array.from({ length: 7 }, (_, index) => advance(model, index * length));
  const expected = inverseOf(shot.expected);
  let inverse = inverseOf(shot.table.profile.core);
  let [{ wings }, height] = [shot.table.profile, shot.transparency * shot.table.peak];
  const ofCore = DEVIATION.core * meanVariance(expected);
  const ofShift = shot.isMovable ? DEVIATION.shift : 1e-9;
  for (let pass = 0; pass < 6; pass++) {
    const [a, b, c] = inverse;
    const offsets = [0, a - expected[0], b - expected[1], c - expected[2], wings - USUAL_WINGS];
    const deviations = [DEVIATION.transparency, ofCore, ofCore, ofCore, DEVIATION.wings, ofShift, ofShift];
    describeMoffat(planes.space, moffat, inverse, wings, height);
    planes.kernels.moffatSlopes(model, moffat, across, down, length);
    planes.combine(residual, 1, pixels.values, -1, model);
    const step = pixels.step(slopes, residual, deviations, offsets);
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
    for (const [axis, plane] of pixels.offsets.entries()) pixels.adjust(plane, 1, plane, -shift[axis]);
    shot.toFrame = compose(translation(...shift), shot.toFrame);
    if (size < 0.01) break;
  }
  return { core: inverseOf(inverse), wings, height };
}

/** A smooth table of what the Moffat function leaves, which stays at zero where the stars say little. */
function fitCorrections(pixels: StarPixels, plain: ProfileTable, transparency: number): Profile {
  const { planes } = pixels;
  const { heap } = planes;
  const spacing = Math.max(0.5, plain.width / ENTRIES_PER_WIDTH);
  const half = Math.floor(plain.reach / spacing);
  const side = 2 * half + 1;
  const grid = { values: heap.allocate(side * side), firmness: heap.allocate(side * side + 4), side, spacing };
  planes.kernels.findFirmness(grid.firmness, plain.pointer, side, spacing, CORRECTION.share, CORRECTION.ofPeak);
  const unexplained = planes.create();
  pixels.read(unexplained, plain);
  planes.combine(unexplained, 1, pixels.values, -transparency, unexplained);
  for (let pass = 0; pass < 4; pass++) pixels.improveCorrections(grid, unexplained, transparency);
  return { ...plain.profile, corrections: heap.floats(grid.values, side * side).slice(), spacing };
}

/** Corrects the turn, scale and shear over the zone, which a lens's distortion changes from zone to zone. */
function fitTilt(pixels: StarPixels, { area }: Zone, shot: Shot): void {
  const { planes } = pixels;
  const { table, transparency } = shot;
  const [x, y] = mapPoint(shot.toFrame, ...centreOf(area));
  const radius = Math.max(area.width, area.height) / 2;
  const nudge = 0.15 * table.width;
  const residual = planes.create();
  const slopes = [
    [nudge, 0],
    [0, nudge],
  ].flatMap(([across, down]) => {
    const slope = planes.create();
    pixels.read(slope, table, -across, -down);
    pixels.read(residual, table, across, down);
    planes.combine(slope, transparency / (2 * nudge), slope, -transparency / (2 * nudge), residual);
    const byPlace = [x, y].map((centre, axis) => {
      const product = planes.create();
      pixels.adjust(product, 1 / radius, pixels.places[axis], -centre / radius);
      planes.multiply(product, product, slope);
      return product;
    });
    return [...byPlace, slope];
  });
  pixels.read(residual, table);
  planes.combine(residual, 1, pixels.values, -transparency, residual);
  const step = pixels.step(slopes, residual, new Array<number>(6).fill(DEVIATION.shift), []);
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
export function fitProfile(
  zone: Zone,
  shot: Shot,
  stars: readonly PointLight[],
  fading: number = shot.table.profile.fading,
): void {
  const { space, heap } = zone.tile;
  heap.scoped(() => {
    const pixels = new StarPixels(space, shot, stars);
    if (pixels.count === 0) return;
    const { height, ...moffat } = fitMoffat(pixels, shot);
    shot.transparency = height / moffatPeak(moffat);
    shot.table.set({ ...moffat, fading, corrections: new Float32Array(), spacing: 1 });
    shot.table.set(fitCorrections(pixels, shot.table, shot.transparency));
    if (shot.isMovable && stars.length >= LEAST_STARS_TO_TILT) fitTilt(pixels, zone, shot);
  });
}
