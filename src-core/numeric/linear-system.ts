/** Solves a small symmetric positive system by Cholesky's method. A direction that it cannot fix is left at zero. */
export function solveLinear(matrix: readonly ArrayLike<number>[], target: ArrayLike<number>): number[] {
  const size = target.length;
  const lower = new Array<number>(size * size).fill(0);
  const solution: number[] = [];
  for (let i = 0; i < size; i++) {
    solution.push(target[i]);
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i][j];
      for (let k = 0; k < j; k++) rest -= lower[i * size + k] * lower[j * size + k];
      if (j < i) lower[i * size + j] = rest / lower[j * size + j];
      else lower[i * size + i] = rest > 1e-13 * matrix[i][i] ? Math.sqrt(rest) : Number.POSITIVE_INFINITY;
    }
    for (let k = 0; k < i; k++) solution[i] -= lower[i * size + k] * solution[k];
    solution[i] /= lower[i * size + i];
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let k = i + 1; k < size; k++) solution[i] -= lower[k * size + i] * solution[k];
    solution[i] /= lower[i * size + i];
  }
  return solution;
}
