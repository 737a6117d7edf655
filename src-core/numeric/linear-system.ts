/** Solves a small symmetric positive system by Cholesky's method. A direction that it cannot fix is left at zero. */
export function solveLinear(matrix: readonly ArrayLike<number>[], target: ArrayLike<number>): number[] {
  const size = target.length;
  const lower = Array.from({ length: size }, () => new Array<number>(size).fill(0));
  const solution = Array.from(target);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i][j];
      for (let k = 0; k < j; k++) rest -= lower[i][k] * lower[j][k];
      if (j < i) lower[i][j] = rest / lower[j][j];
      else lower[i][i] = rest > 1e-13 * matrix[i][i] ? Math.sqrt(rest) : Number.POSITIVE_INFINITY;
    }
    for (let k = 0; k < i; k++) solution[i] -= lower[i][k] * solution[k];
    solution[i] /= lower[i][i];
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let k = i + 1; k < size; k++) solution[i] -= lower[k][i] * solution[k];
    solution[i] /= lower[i][i];
  }
  return solution;
}
