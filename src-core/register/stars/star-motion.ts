import type { Homography } from '../../image/homography.ts';
import { compose, invert, mapPoint, translation } from '../../image/homography.ts';
import type { Size } from '../../image/regions.ts';
import { solveLinear } from '../../numeric/linear-system.ts';
import { median, sumOf } from '../../numeric/statistics.ts';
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

const missOf = (map: Homography, [reference, own]: SpotPair): number => {
  const [x, y] = mapPoint(map, own.x, own.y);
  return Math.hypot(reference.x - x, reference.y - y);
};
// A saturated star may have bled to one side.
const varianceOf = (pair: SpotPair): number =>
  sumOf(pair, ({ placeStd, isSaturated }) => placeStd ** 2 + 0.1 * Number(isSaturated));

function fitRigidly(pairs: readonly SpotPair[], weights: readonly number[], turns: boolean): Homography {
  const total = sumOf(weights, (weight) => weight);
  const mean = (value: (pair: SpotPair) => number): number =>
    sumOf(pairs, (pair, index) => weights[index] * value(pair)) / total;
  const [p, q, x, y] = [mean(([a]) => a.x), mean(([a]) => a.y), mean(([, b]) => b.x), mean(([, b]) => b.y)];
  const angle = Math.atan2(
    mean(([a, b]) => (b.x - x) * (a.y - q) - (b.y - y) * (a.x - p)),
    mean(([a, b]) => (b.x - x) * (a.x - p) + (b.y - y) * (a.y - q)),
  );
  const [cosine, sine] = turns ? [Math.cos(angle), Math.sin(angle)] : [1, 0];
  return compose(translation(p, q), [cosine, -sine, 0, sine, cosine, 0, 0, 0, 1], translation(-x, -y));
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
  const normal = Array.from({ length: count }, () => new Float64Array(count));
  const target = new Float64Array(count);
  const own = compose(toUnit, map);
  pairs.forEach(([reference, spot], index) => {
    const [[x, y], [u, v]] = [mapPoint(own, spot.x, spot.y), mapPoint(toUnit, reference.x, reference.y)];
    for (const row of [
      [x, y, 1, 0, 0, 0, -x * x, -x * y, u - x],
      [0, 0, 0, x, y, 1, -x * y, -y * y, v - y],
    ]) {
      for (let i = 0; i < count; i++) {
        target[i] += weights[index] * row[i] * row[8];
        for (let j = 0; j < count; j++) normal[i][j] += weights[index] * row[i] * row[j];
      }
    }
  });
  const step = solveLinear(normal, target);
  return compose(
    invert(toUnit),
    [1, 0, 0, 0, 1, 0, 0, 0, 1].map((entry, index) => entry + (step[index] ?? 0)),
    own,
  );
}

function fitModel(pairs: readonly SpotPair[], model: MotionModel, size: Size): Homography {
  let weights = pairs.map((pair) => 1 / varianceOf(pair));
  let map = fitRigidly(pairs, weights, model !== 'translation');
  const count = motionBasis(model).length;
  for (let pass = 0; pass < 4; pass++) {
    map = count > 3 ? stepFreely(map, pairs, weights, count, size) : fitRigidly(pairs, weights, model === 'rigid');
    const squares = pairs.map((pair) => missOf(map, pair) ** 2 / varianceOf(pair));
    const usual = Math.max(1, median(squares));
    weights = pairs.map((pair, index) => 1 / (varianceOf(pair) * (1 + squares[index] / (4 * usual))));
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
  const squaresUnder = (map: Homography): number[] => all.map((pair) => missOf(map, pair) ** 2 / varianceOf(pair));
  const usual = Math.max(0.3, median(squaresUnder(maps[maps.length - 1])));
  const whole = all.filter((pair) => !pair.some(({ isSaturated }) => isSaturated));
  return {
    models: maps.map((toReference) => ({
      toReference,
      chiSquare: sumOf(squaresUnder(toReference), (square) => 6 * Math.log(1 + square / (4 * usual))),
    })),
    transparency: median(
      (whole.length > 0 ? whole : all).slice(0, 30).map(([first, second]) => second.flux / first.flux),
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
