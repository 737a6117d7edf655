// Gauss–Newton on the eight entries of Δ in toFrame ∘ (I + Δ), in coordinates that run from −1 to 1 over the region.

import { compose, type Homography, invert } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import { centreOf } from '../image/regions.ts';
import { solveLinear } from '../numeric/linear-system.ts';
import { dot, sumOf } from '../numeric/statistics.ts';
import type { MotionModel } from './alignment.ts';
import { type Comparison, withoutNoiseGradients } from './block-comparison.ts';
import { effectsAt, MOTION_MODELS, motionBasis } from './motion-models.ts';

/** The cost of a step Δ is Δᵀ · information · Δ − 2 · pull · Δ. */
export interface MotionEquations {
  readonly information: number[][];
  readonly gradient: number[];
  /** The variance of the blocks' pulls, over what their information predicts. */
  readonly dispersion: number;
  /** The information on a shift of one frame pixel, as a mean over directions. */
  readonly shiftInformation: number;
}

/** The best motion within one model. */
export interface ModelFit {
  readonly toFrame: Homography;
  /** How much worse it fits than the best homography, in units of χ². */
  readonly chiSquare: number;
  /** The same cost, as a squared distance in frame pixels. */
  readonly squaredMisfit: number;
}

/** Smoothing makes about this many pixels worth one independent measurement. */
const PIXELS_PER_MEASUREMENT = 6;

/** What is expected of a camera, to hold what the scene leaves open: combinations of Δ, and their deviations. */
const EXPECTATIONS: readonly (readonly [readonly number[], number])[] = [
  [[0, -0.5, 0, 0.5, 0, 0, 0, 0], 0.2],
  [[0.5, 0, 0, 0, 0.5, 0, 0, 0], 0.05],
  [[0.5, 0, 0, 0, -0.5, 0, 0, 0], 0.01],
  [[0, 0.5, 0, 0.5, 0, 0, 0, 0], 0.01],
  [[0, 0, 0, 0, 0, 0, 1, 0], 0.01],
  [[0, 0, 0, 0, 0, 0, 0, 1], 0.01],
];

const times = (matrix: readonly number[][], vector: readonly number[]): number[] =>
  matrix.map((row) => dot(row, vector));
const radiusOf = ({ width, height }: Rectangle): number => Math.max(width, height) / 2;

function fromUnit(region: Rectangle): Homography {
  const [x, y] = centreOf(region);
  return [radiusOf(region), 0, x, 0, radiusOf(region), y, 0, 0, 1];
}

function deltaOf(map: Homography, region: Rectangle): number[] {
  const [a, b, c, d, e, f, g, h] = compose(invert(fromUnit(region)), map, fromUnit(region));
  return [a - 1, b, c, d, e - 1, f, g, h];
}

function applyDelta(map: Homography, [a, b, c, d, e, f, g, h]: readonly number[], region: Rectangle): Homography {
  return compose(map, fromUnit(region), [1 + a, b, c, d, 1 + e, f, g, h, 1], invert(fromUnit(region)));
}

/** Solves a symmetric system that is at least semi-definite. A direction with no information does not move. */
function solve(matrix: readonly number[][], right: readonly number[]): number[] {
  const damping = 1e-9 * sumOf(matrix, (row, index) => row[index]) + 1e-30;
  const damped = matrix.map((row, index) => row.with(index, row[index] + damping));
  return solveLinear(damped, right);
}

/** Adds the blocks' information, below the diagonal, and their pulls. It returns the pulls' sum of squares. */
function addBlocks(
  lower: Float64Array,
  pull: Float64Array,
  { moments, weights, contrast }: Comparison,
  centreX: number,
  centreY: number,
  radius: number,
): number {
  let scatter = 0;
  for (let index = 0; index < moments.length; index++) {
    const { block, count, xx, xy, yy, xt, yt, xf, yf } = moments[index];
    const lever = radius / block.bin;
    const weight = (weights[index] * count * lever) / PIXELS_PER_MEASUREMENT;
    const pullX = weight * (xt - xf / contrast);
    const pullY = weight * (yt - yf / contrast);
    scatter += pullX ** 2 + pullY ** 2;
    const { across, down } = effectsAt((block.x - centreX) / radius, (block.y - centreY) / radius);
    for (let row = 0; row < 8; row++) {
      pull[row] += pullX * across[row] + pullY * down[row];
      const byX = weight * lever * (xx * across[row] + xy * down[row]);
      const byY = weight * lever * (xy * across[row] + yy * down[row]);
      for (let column = 0; column <= row; column++)
        lower[8 * row + column] += byX * across[column] + byY * down[column];
    }
  }
  return scatter;
}

export function buildEquations(comparison: Comparison, region: Rectangle): MotionEquations {
  const { moments } = comparison;
  const radius = radiusOf(region);
  const lower = new Float64Array(64);
  const pull = new Float64Array(8);
  const scatter = addBlocks(lower, pull, comparison, ...centreOf(region), radius);
  const entries = [0, 1, 2, 3, 4, 5, 6, 7];
  const information = entries.map((row) =>
    entries.map((column) => lower[8 * Math.max(row, column) + Math.min(row, column)]),
  );
  const onShifts = information[2][2] + information[5][5];
  // The fit has absorbed eight of the blocks' degrees of freedom.
  const freedom = Math.max(0.1, 1 - 8 / moments.length);
  return {
    information,
    gradient: [...pull],
    dispersion: scatter / onShifts / freedom || 1,
    shiftInformation: onShifts / (2 * radius ** 2),
  };
}

/** In frame pixels: about how far the best homography is from the truth, by the blocks' scatter. It has eight numbers. */
export function standardErrorOf({ dispersion, shiftInformation }: MotionEquations): number {
  return Math.sqrt((8 * dispersion) / shiftInformation);
}

/** One step towards the best homography. */
export function stepMotion(toFrame: Homography, equations: MotionEquations, region: Rectangle): Homography {
  const information = equations.information.map((row) => [...row]);
  const pull = [...equations.gradient];
  const present = deltaOf(toFrame, region);
  for (const [combination, deviation] of EXPECTATIONS) {
    const precision = Math.min(1, equations.dispersion) / deviation ** 2;
    const excess = dot(combination, present);
    for (let row = 0; row < 8; row++) {
      pull[row] -= precision * excess * combination[row];
      for (let column = 0; column < 8; column++)
        information[row][column] += precision * combination[row] * combination[column];
    }
  }
  return applyDelta(toFrame, solve(information, pull), region);
}

/** The member of a model that is nearest to a map at the region's centre. */
function nearestIn(model: MotionModel, map: Homography, region: Rectangle): Homography {
  if (model === 'homography') return map;
  const [a, b, c, d, e, f] = deltaOf(map, region);
  const angle = model === 'rigid' ? Math.atan2(d - b, 2 + a + e) : 0;
  const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
  const [p, q, r, s] = model === 'affine' ? [1 + a, b, d, 1 + e] : [cosine, -sine, sine, cosine];
  const [x, y] = centreOf(region);
  const radius = radiusOf(region);
  return [p, q, x + radius * c - p * x - q * y, r, s, y + radius * f - r * x - s * y, 0, 0, 1];
}

function fitModel(model: MotionModel, best: Homography, equations: MotionEquations, region: Rectangle): ModelFit {
  const { information, dispersion, shiftInformation } = equations;
  const basis = motionBasis(model);
  const reduced = basis.map((generator) => times(basis, times(information, generator)));
  // Where the scene says nothing of a generator, it keeps the value that the expectations gave it.
  for (let index = 2; index < basis.length; index++) reduced[index][index] += dispersion / 0.003 ** 2;
  const offsetOf = (map: Homography): number[] => deltaOf(compose(invert(best), map), region);
  let toFrame = nearestIn(model, best, region);
  for (let round = 0; round < (model === 'homography' ? 0 : 2); round++) {
    const resisted = times(information, offsetOf(toFrame));
    const amounts = solve(reduced, times(basis, resisted));
    const delta = resisted.map((_, entry) => -sumOf(basis, (generator, index) => generator[entry] * amounts[index]));
    toFrame = nearestIn(model, applyDelta(toFrame, delta, region), region);
  }
  const offset = offsetOf(toFrame);
  const cost = dot(offset, times(information, offset));
  return { toFrame, chiSquare: cost / dispersion, squaredMisfit: cost / shiftInformation || 0 };
}

/** The best motion within each of `MOTION_MODELS`, from the comparison at the best homography alone. */
export function fitModels(best: Homography, comparison: Comparison, region: Rectangle): ModelFit[] {
  const { dispersion, shiftInformation } = buildEquations(comparison, region);
  const equations = { ...buildEquations(withoutNoiseGradients(comparison), region), dispersion, shiftInformation };
  return MOTION_MODELS.map((model) => fitModel(model, best, equations, region));
}
