import { solveLinear } from './linear-system.ts';

export interface Fit {
  readonly parameters: readonly number[];
  /** The sum of the squared residuals. */
  readonly cost: number;
}

const NUDGE = 1e-4;
const MOST_STEPS = 20;
const SETTLED = 3e-3;

/** Levenberg and Marquardt's method, with slopes by differences. The parameters should be near 1 in size. */
export function fitLeastSquares(
  residualsOf: (parameters: readonly number[]) => Float64Array,
  start: readonly number[],
): Fit {
  const dot = (first: Float64Array, second: Float64Array): number => {
    let sum = 0;
    for (let index = 0; index < first.length; index++) sum += first[index] * second[index];
    return sum;
  };
  let [parameters, residuals, damping] = [start, residualsOf(start), 1e-2];
  for (let step = 0; step < MOST_STEPS; step++) {
    const cost = dot(residuals, residuals);
    const slopes = parameters.map((value, index) =>
      residualsOf(parameters.with(index, value + NUDGE)).map((moved, cell) => (moved - residuals[cell]) / NUDGE),
    );
    const normal = slopes.map((first) => slopes.map((second) => dot(first, second)));
    const pull = slopes.map((slope) => -dot(slope, residuals));
    for (; damping < 1e4; damping *= 8) {
      const change = solveLinear(
        normal.map((row, index) => row.with(index, row[index] * (1 + damping))),
        pull,
      );
      const trial = parameters.map((value, index) => value + change[index]);
      const found = residualsOf(trial);
      if (!(dot(found, found) < cost)) continue;
      [parameters, residuals, damping] = [trial, found, damping / 8];
      break;
    }
    if (!(dot(residuals, residuals) < (1 - SETTLED) * cost)) break;
  }
  return { parameters, cost: dot(residuals, residuals) };
}
