/** The covariance of a Gaussian blur, in frame pixels². */
export type Spread = readonly [xx: number, xy: number, yy: number];

/** A spread along its own axes. The angle leads to the longer, in radians clockwise from rightwards. */
export interface Axes {
  readonly longer: number;
  readonly shorter: number;
  readonly angle: number;
}

export const NO_SPREAD: Spread = [0, 0, 0];

export function roundSpread(variance: number): Spread {
  return [variance, 0, variance];
}

/** first + gain · second. */
export function addSpreads(first: Spread, second: Spread, gain: number = 1): Spread {
  return [first[0] + gain * second[0], first[1] + gain * second[1], first[2] + gain * second[2]];
}

/** The mean of the variances in all directions. */
export function meanVariance(spread: Spread): number {
  return (spread[0] + spread[2]) / 2;
}

export function axesOf([xx, xy, yy]: Spread): Axes {
  const [mean, swing] = [(xx + yy) / 2, Math.hypot((xx - yy) / 2, xy)];
  return { longer: mean + swing, shorter: mean - swing, angle: Math.atan2(2 * xy, xx - yy) / 2 };
}

export function spreadOf({ longer, shorter, angle }: Axes): Spread {
  const [mean, swing] = [(longer + shorter) / 2, (longer - shorter) / 2];
  return [mean + swing * Math.cos(2 * angle), swing * Math.sin(2 * angle), mean - swing * Math.cos(2 * angle)];
}

/** The nearest spread that sharpens in no direction. */
export function withoutSharpening(spread: Spread): Spread {
  const { longer, shorter, angle } = axesOf(spread);
  return shorter >= 0 ? spread : spreadOf({ longer: Math.max(0, longer), shorter: 0, angle });
}

export function inverseOf([xx, xy, yy]: Spread): Spread {
  const determinant = xx * yy - xy ** 2;
  return [yy / determinant, -xy / determinant, xx / determinant];
}

/** A Gaussian's full width at half its height, in deviations. */
export const FWHM_PER_SIGMA = 2.355;
