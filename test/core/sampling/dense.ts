// Dense linear algebra: the independent answer that the samplers are held against.
import { createArraySpace } from '../../../src-core/sampling/array-space.ts';
import { createRandom } from '../../../src-core/sampling/random.ts';

export const dot = (x, y) => x.reduce((sum, value, index) => sum + value * y[index], 0);
export const times = (matrix, x) => matrix.map((row) => dot(row, x));
export const transpose = (matrix) => matrix[0].map((_, column) => matrix.map((row) => row[column]));
export const matrixOf = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, row) => Array.from({ length: columns }, (_, column) => entry(row, column)));

/** The lower triangular L with L Lᵀ = matrix. */
export function cholesky(matrix) {
  const lower = matrix.map((row) => row.map(() => 0));
  for (const [i, row] of lower.entries()) {
    for (let j = 0; j <= i; j++) {
      const rest = matrix[i][j] - dot(row.slice(0, j), lower[j]);
      row[j] = i === j ? Math.sqrt(rest) : rest / lower[j][j];
    }
  }
  return lower;
}

export function solve(lower, rhs) {
  const x = [...rhs];
  for (let i = 0; i < x.length; i++) x[i] = (x[i] - dot(lower[i].slice(0, i), x)) / lower[i][i];
  for (let i = x.length - 1; i >= 0; i--) {
    for (let k = i + 1; k < x.length; k++) x[i] -= lower[k][i] * x[k];
    x[i] /= lower[i][i];
  }
  return x;
}

/** A small super-resolution problem on a line: Q = FᵀF, where F stacks a decimated blur on a first difference. */
export function denseProblem(size = 8) {
  const random = createRandom(size);
  const blur = matrixOf(size / 2, size, (row, column) => 2 * Math.exp(-((2 * row + 0.3 - column) ** 2) / 2));
  const difference = matrixOf(size - 1, size, (row, column) => Number(column === row) - Number(column === row + 1));
  const columns = transpose([...blur, ...difference]);
  const precision = matrixOf(size, size, (row, column) => dot(columns[row], columns[column]));
  const lower = cholesky(precision);
  const linearTerm = Float64Array.from({ length: size }, () => 2 + random.normal());
  const gaussian = {
    space: createArraySpace(size),
    linearTerm,
    applyPrecision: (out, x) => out.set(times(precision, x)),
    drawPerturbation: (out, source) => out.set(times(columns, columns[0].map(source.normal))),
    precondition: (out, residual) => out.set(residual.map((value, index) => value / precision[index][index])),
    solveDirectly: (out, residual) => out.set(solve(lower, residual)),
  };
  return { gaussian, precision, columns, lower, mean: solve(lower, linearTerm) };
}

/** Lᵀ(x − mean) is standard normal for a true draw: the largest errors in its mean and in its covariance. */
export function whitenedErrors({ lower, mean }, draws) {
  const upper = transpose(lower);
  const whitened = transpose(
    draws.map((x) =>
      times(
        upper,
        [...x].map((value, index) => value - mean[index]),
      ),
    ),
  );
  const average = (values) => values.reduce((sum, value) => sum + value) / draws.length;
  const covariance = whitened.flatMap((a, i) => whitened.map((b, j) => dot(a, b) / draws.length - Number(i === j)));
  return {
    mean: Math.max(...whitened.map((values) => Math.abs(average(values)))),
    covariance: Math.max(...covariance.map(Math.abs)),
  };
}
