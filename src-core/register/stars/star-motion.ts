import type { Homography } from '../../image/homography.ts';
import { compose, invert, mapPoint, translation } from '../../image/homography.ts';
import type { Size } from '../../image/regions.ts';
import { solveLinear } from '../../numeric/linear-system.ts';
import { dot, median, sumOf } from '../../numeric/statistics.ts';
import type { MotionModel } from '../alignment.ts';
import { MOTION_MODELS, motionBasis } from '../motion-models.ts';
import type { SpotPair } from './match-spots.ts';
import { matchSpots, pairsUnder } from './match-spots.ts';
import type { Spot } from './spots.ts';

/** What a frame's stars say about its place. */
export interface StarFit {
  /** One for each of `MOTION_MODELS`. One that has too few stars repeats the one before it. */
  readonly models: readonly { readonly toReference: Homography; readonly chiSquare: number }[];
  /** How bright its stars are, beside the reference's. */
  readonly transparency: number;
  /** The median distance left between partners under each model, in pixels. */
  readonly misses: readonly number[];
}

const STARS_PER_PARAMETER = 2;
/** A richer model must lower χ² by this much for each parameter that it adds, in the typical frame. */
const WORTH_A_PARAMETER = 5;

function missOf(map: Homography, { reference, own }: SpotPair): number {
  const place = mapPoint(map, own.x, own.y);
  return Math.sqrt((reference.x - place[0]) ** 2 + (reference.y - place[1]) ** 2);
}

// A saturated star may have bled to one side.
const ofSpot = ({ placeStd, isSaturated }: Spot): number => placeStd * placeStd + (isSaturated ? 0.1 : 0);
const varianceOf = ({ reference, own }: SpotPair): number => ofSpot(reference) + ofSpot(own);
const squaresUnder = (map: Homography, pairs: readonly SpotPair[]): number[] =>
  pairs.map((pair) => missOf(map, pair) ** 2 / varianceOf(pair));

function fitRigidly(pairs: readonly SpotPair[], weights: readonly number[], turns: boolean): Homography {
  const total = sumOf(weights, Number);
  const mean = (value: (pair: SpotPair) => number): number => dot(weights, pairs.map(value)) / total;
  const [p, q] = [mean(({ reference }) => reference.x), mean(({ reference }) => reference.y)];
  const [x, y] = [mean(({ own }) => own.x), mean(({ own }) => own.y)];
  if (!turns) return translation(p - x, q - y);
  const angle = Math.atan2(
    mean(({ reference, own }) => (own.x - x) * (reference.y - q) - (own.y - y) * (reference.x - p)),
    mean(({ reference, own }) => (own.x - x) * (reference.x - p) + (own.y - y) * (reference.y - q)),
  );
  const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
  return compose(translation(p, q), [cosine, -sine, 0, sine, cosine, 0, 0, 0, 1], translation(-x, -y));
}

/** Adds an equation, whose last term is its right side, to a lower triangle whose last row is theirs. */
function addEquation(triangle: readonly Float64Array[], terms: readonly number[], weight: number): void {
  for (let i = 0; i < terms.length; i++) {
    if (terms[i] === 0) continue;
    const row = triangle[i];
    for (let j = 0; j <= i; j++) row[j] += weight * terms[i] * terms[j];
  }
}

/** One Gauss–Newton step in the first `count` entries of a homography, in coordinates of about unit size. */
function stepFreely(
  map: Homography,
  pairs: readonly SpotPair[],
  weights: readonly number[],
  count: number,
  size: Size,
): Homography {
  const unit = 2 / Math.max(size.width, size.height);
  const toUnit = [unit, 0, (-unit * size.width) / 2, 0, unit, (-unit * size.height) / 2, 0, 0, 1];
  const triangle = Array.from({ length: 9 }, () => new Float64Array(9));
  const present = compose(toUnit, map);
  pairs.forEach(({ reference, own }, index) => {
    const place = mapPoint(present, own.x, own.y);
    const wanted = mapPoint(toUnit, reference.x, reference.y);
    const x = place[0];
    const y = place[1];
    addEquation(triangle, [x, y, 1, 0, 0, 0, -x * x, -x * y, wanted[0] - x], weights[index]);
    addEquation(triangle, [0, 0, 0, x, y, 1, -x * y, -y * y, wanted[1] - y], weights[index]);
  });
  const step = solveLinear(triangle, triangle[8].subarray(0, count));
  return compose(
    invert(toUnit),
    [1, 0, 0, 0, 1, 0, 0, 0, 1].map((entry, index) => entry + (step[index] ?? 0)),
    present,
  );
}

function fitModel(pairs: readonly SpotPair[], model: MotionModel, size: Size): Homography {
  const variances = pairs.map(varianceOf);
  let weights = variances.map((variance) => 1 / variance);
  let map = fitRigidly(pairs, weights, model !== 'translation');
  const count = motionBasis(model).length;
  for (let pass = 0; pass < 4; pass++) {
    if (pass > 0) {
      const squares = squaresUnder(map, pairs);
      const usual = Math.max(1, median(squares));
      weights = variances.map((variance, index) => 1 / (variance * (1 + squares[index] / (4 * usual))));
    }
    if (count > 3) map = stepFreely(map, pairs, weights, count, size);
    else if (pass > 0) map = fitRigidly(pairs, weights, model === 'rigid');
  }
  return map;
}

const hasStarsFor = (pairs: readonly SpotPair[], model: MotionModel): boolean =>
  model === 'translation' || model === 'rigid' || pairs.length >= STARS_PER_PARAMETER * motionBasis(model).length;

/** Null if the frame's stars are not the reference's. */
export function registerStars(reference: readonly Spot[], own: readonly Spot[], size: Size): StarFit | null {
  let pairs = matchSpots(reference, own, size.width * size.height);
  if (!pairs) return null;
  const richest = (known: readonly SpotPair[]): MotionModel =>
    MOTION_MODELS.findLast((model) => hasStarsFor(known, model)) ?? 'rigid';
  for (let pass = 0; pass < 2; pass++) {
    const more: SpotPair[] = pairsUnder(fitModel(pairs, richest(pairs), size), reference, own, 2);
    if (more.length >= pairs.length) pairs = more;
  }
  const all = pairs;
  const maps = MOTION_MODELS.map((model) => fitModel(all, hasStarsFor(all, model) ? model : richest(all), size));
  const usual = Math.max(0.3, median(squaresUnder(maps[maps.length - 1], all)));
  const whole = all.filter((pair) => !pair.reference.isSaturated && !pair.own.isSaturated);
  return {
    models: maps.map((toReference) => ({
      toReference,
      chiSquare: sumOf(squaresUnder(toReference, all), (square) => 6 * Math.log(1 + square / (4 * usual))),
    })),
    transparency: median(
      (whole.length > 0 ? whole : all).slice(0, 30).map((pair) => pair.own.flux / pair.reference.flux),
    ),
    misses: maps.map((map) => median(all.map((pair) => missOf(map, pair)))),
  };
}

/** The simplest model that no richer one clearly outdoes, in the typical frame or by far in any. */
export function chooseStarModel(fits: readonly StarFit[]): MotionModel {
  const suffices = (model: MotionModel, simple: number): boolean =>
    MOTION_MODELS.slice(simple + 1).every((richer, beyond) => {
      const added = motionBasis(richer).length - motionBasis(model).length;
      const gains = fits.map(
        ({ models }) => (models[simple].chiSquare - models[simple + 1 + beyond].chiSquare) / added,
      );
      return median(gains) < WORTH_A_PARAMETER && gains.every((gain) => gain < 4 * WORTH_A_PARAMETER);
    }) && fits.every(({ misses }) => misses[simple] < misses[misses.length - 1] + 0.5);
  return MOTION_MODELS.find(suffices) ?? 'homography';
}
