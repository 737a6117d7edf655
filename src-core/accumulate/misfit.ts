/** A weighted sum of squared residuals, and how many pixels it stands for. */
export interface Misfit {
  readonly count: number;
  readonly squares: number;
}

export function sumMisfits(misfits: readonly Misfit[]): Misfit {
  return {
    count: misfits.reduce((sum, { count }) => sum + count, 0),
    squares: misfits.reduce((sum, { squares }) => sum + squares, 0),
  };
}
