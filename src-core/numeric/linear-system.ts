/** A small symmetric positive matrix, by Cholesky's method. A direction that it cannot fix is left at zero. */
export class Factored {
  private readonly lower: number[] = [];

  /** Only the lower triangle is read. */
  constructor(
    matrix: readonly ArrayLike<number>[],
    private readonly size: number,
  ) {
    const { lower } = this;
    for (let i = 0, row = 0; i < size; row += ++i) {
      for (let j = 0, other = 0; j <= i; other += ++j) {
        let rest = matrix[i][j];
        for (let k = 0; k < j; k++) rest -= lower[row + k] * lower[other + k];
        if (j < i) lower.push(rest / lower[other + j]);
        else lower.push(rest > 1e-13 * matrix[i][i] ? Math.sqrt(rest) : Number.POSITIVE_INFINITY);
      }
    }
  }

  /** With a `count`, the later unknowns are held at zero. */
  solve(target: ArrayLike<number>, count: number = this.size): number[] {
    const { lower } = this;
    const solution: number[] = [];
    for (let i = 0, row = 0; i < count; row += ++i) {
      let rest = target[i];
      for (let k = 0; k < i; k++) rest -= lower[row + k] * solution[k];
      solution.push(rest / lower[row + i]);
    }
    for (let i = count - 1; i >= 0; i--) {
      for (let k = i + 1; k < count; k++) solution[i] -= lower[(k * (k + 1)) / 2 + i] * solution[k];
      solution[i] /= lower[(i * (i + 3)) / 2];
    }
    return solution;
  }

  /** Of one unknown, if the matrix is the precision of the first `count`. Infinite if nothing fixes it. */
  deviation(index: number, count: number = this.size): number {
    const unit: number[] = [];
    for (let i = 0; i < count; i++) unit.push(Number(i === index));
    return Math.sqrt(this.solve(unit, count)[index]) || Number.POSITIVE_INFINITY;
  }
}

export function solveLinear(matrix: readonly ArrayLike<number>[], target: ArrayLike<number>): number[] {
  return new Factored(matrix, target.length).solve(target);
}
