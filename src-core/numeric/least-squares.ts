import { solveLinear } from './linear-system.ts';
import { dot } from './statistics.ts';

export interface Fit {
  readonly parameters: readonly number[];
  /** The sum of the squared residuals. */
  readonly cost: number;
}

/** The residuals at some parameters, and for each parameter their slopes. */
export interface Linearised {
  readonly residuals: Float64Array;
  slopes(): readonly Float64Array[];
}

const MOST_STEPS = 20;
const SETTLED = 3e-3;

const costOf = ({ residuals }: Linearised): number => dot(residuals, residuals);

/** Levenberg and Marquardt's method. */
export function fitLeastSquares(
  linearise: (parameters: readonly number[]) => Linearised,
  start: readonly number[],
): Fit {
  let [parameters, present, damping] = [start, linearise(start), 1e-2];
  for (let step = 0; step < MOST_STEPS; step++) {
    const [cost, slopes] = [costOf(present), present.slopes()];
    const normal = slopes.map((first) => slopes.map((second) => dot(first, second)));
    const pull = slopes.map((slope) => -dot(slope, present.residuals));
    for (; damping < 1e4; damping *= 8) {
      const change = solveLinear(
        normal.map((row, index) => row.with(index, row[index] * (1 + damping))),
        pull,
      );
      const trial = parameters.map((value, index) => value + change[index]);
      const found = linearise(trial);
      if (!(costOf(found) < cost)) continue;
      [parameters, present, damping] = [trial, found, damping / 8];
      break;
    }
    if (!(costOf(present) < (1 - SETTLED) * cost)) break;
  }
  return { parameters, cost: costOf(present) };
}
