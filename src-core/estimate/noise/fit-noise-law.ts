import type { DataTerm } from '../../accumulate/data-term.ts';
import type { Splines } from '../../accumulate/observation.ts';
import type { Rectangle } from '../../image/picture.ts';
import type { NoiseLaw } from '../../model/noise-law.ts';
import { applyNoiseLaw, EVEN_NOISE, findSteepness } from '../../model/noise-law.ts';
import { solveLinear } from '../../numeric/linear-system.ts';

const TERMS = 3;
/** Less than these changes no result, and is found by chance: a growth with the level, and a slip in frame pixels. */
const LEAST_GROWTH = 0.12;
const LEAST_SLIP = 0.04;

/** The residuals show about half of the error at edges: the estimate absorbs some, and the worst pixels lose trust. */
const SLIP_UNDERCOUNT = 2;

/**
 * The normal equations of a law's three terms, each row with its right-hand side. Those of several tiles add up. They
 * fit r² + (A e)², for the residuals r and a draw e, whose mean is the noise's own variance.
 */
export function surveyNoise(
  data: DataTerm,
  mean: Splines,
  draw: Splines,
  law: NoiseLaw,
  core: Rectangle,
): Float64Array {
  const sums = new Float64Array(TERMS * (TERMS + 1));
  for (const observation of data.observations) {
    const { planes, usable, trust } = observation;
    planes.borrow(5, ([level, steepness, squares, weights, product]) => {
      const terms = [usable, level, steepness];
      observation.predict(level, mean);
      findSteepness(planes, steepness, level);
      observation.residual(squares, 0, level);
      planes.multiply(squares, squares, squares);
      observation.predict(product, draw);
      planes.multiplyAdd(squares, product, product);
      planes.scale(squares, observation.precision, squares);
      applyNoiseLaw(planes, weights, law, terms);
      observation.expectSquares(squares, weights);
      planes.multiply(weights, weights, weights);
      planes.multiply(weights, weights, trust);
      observation.patch.keepInside(weights, weights, core);
      terms.forEach((term, row) => {
        planes.multiply(product, weights, term);
        for (const [column, other] of [...terms, squares].entries())
          sums[row * (TERMS + 1) + column] += planes.dot(product, other);
      });
    });
  }
  return sums;
}

/** By weighted least squares, with only those of the allowed terms that matter. */
export function fitNoiseLaw(sums: Float64Array, allowed: Record<keyof NoiseLaw, boolean>): NoiseLaw {
  const solve = (isUsed: readonly boolean[]): number[] => {
    const rows = isUsed.map((used, row) =>
      sums
        .slice(row * (TERMS + 1), (row + 1) * (TERMS + 1))
        .map((sum, column) => (used && isUsed[column] !== false ? sum : 0)),
    );
    return solveLinear(
      rows,
      rows.map((row) => row[TERMS]),
    );
  };
  const [flat, growth, squaredSlip] = solve([true, true, true]);
  const [floor, byLevel, bySlope] = solve([
    true,
    allowed.byLevel && Math.abs(growth) > LEAST_GROWTH * flat,
    allowed.bySlope && squaredSlip > LEAST_SLIP ** 2,
  ]);
  return floor > 0
    ? { byLevel: byLevel / floor, bySlope: (SLIP_UNDERCOUNT * Math.max(0, bySlope)) / floor }
    : EVEN_NOISE;
}
