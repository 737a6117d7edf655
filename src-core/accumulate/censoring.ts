/**
 * A clipped pixel says only that the light was past a limit: its likelihood is Φ(t), where t is how many noise
 * deviations the prediction lies beyond that limit. This is the Gaussian that stands for it around the prediction.
 */
export interface Surrogate {
  /** Its precision, relative to a measured pixel's. */
  readonly weight: number;
  /** How far beyond the prediction its centre lies, in noise deviations. */
  readonly offset: number;
}

/** A floor on the weight damps the steps without moving the answer, since the pull makes up for it. */
const LEAST_WEIGHT = 0.03;
const REACH = 6;
const STEPS_PER_DEVIATION = 64;

function tabulate(): Surrogate[] {
  const step = 1 / STEPS_PER_DEVIATION;
  const density = (t: number): number => Math.exp((-t * t) / 2);
  let cumulative = density(REACH) / (REACH + 1 / (REACH + 2 / (REACH + 3 / REACH)));
  return Array.from({ length: 2 * REACH * STEPS_PER_DEVIATION + 1 }, (_, index) => {
    const t = index * step - REACH;
    const slope = density(t) / cumulative;
    cumulative += (step / 6) * (density(t) + 4 * density(t + step / 2) + density(t + step));
    const weight = Math.max(LEAST_WEIGHT, slope * (slope + t));
    return { weight, offset: slope / weight };
  });
}

const TABLE = tabulate();

export function surrogateAt(t: number): Surrogate {
  if (t < -REACH) return { weight: 1, offset: -t - 1 / t };
  return TABLE[t < REACH ? Math.round((t + REACH) * STEPS_PER_DEVIATION) : TABLE.length - 1];
}
