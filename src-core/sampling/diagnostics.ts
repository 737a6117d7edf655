export interface ChainSummary {
  readonly mean: number;
  readonly std: number;
  /** How many independent draws the chains are worth. Null where they are too short to tell, or constant. */
  readonly effectiveSamples: number | null;
  /** Split R̂: near 1 when the halves of all chains agree. Null like `effectiveSamples`. */
  readonly rHat: number | null;
}

const SHORTEST_HALF = 4;

function meanOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / Math.max(1, values.length);
}

function varianceOf(values: readonly number[]): number {
  const mean = meanOf(values);
  return values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / Math.max(1, values.length - 1);
}

function autocovariance(centred: readonly number[], lag: number): number {
  let sum = 0;
  for (let index = lag; index < centred.length; index++) sum += centred[index] * centred[index - lag];
  return sum / (centred.length - 1);
}

/** 1 + 2 Σ ρ, by Geyer's rule: sums of neighbouring lags are positive and falling, so the first that is not is noise. */
function autocorrelationTime(correlation: (lag: number) => number, length: number): number {
  let time = -1;
  let pair = Number.POSITIVE_INFINITY;
  for (let lag = 0; lag + 1 < length; lag += 2) {
    pair = Math.min(pair, correlation(lag) + correlation(lag + 1));
    if (pair <= 0) break;
    time += 2 * pair;
  }
  return time;
}

/** Summarises one quantity over chains whose burn-in is already dropped. They may differ in length. */
export function summariseChains(chains: readonly (readonly number[])[]): ChainSummary {
  const all = chains.flat();
  const moments = { mean: meanOf(all), std: Math.sqrt(varianceOf(all)) };
  const started = chains.filter((chain) => chain.length > 0);
  const length = Math.floor(Math.min(all.length, ...started.map((chain) => chain.length)) / 2);
  const halves = started.flatMap((chain) => [chain.slice(-2 * length, -length), chain.slice(-length)]);
  const within = meanOf(halves.map(varianceOf));
  if (length < SHORTEST_HALF || !(within > 0)) return { ...moments, effectiveSamples: null, rHat: null };

  const means = halves.map(meanOf);
  const pooled = (within * (length - 1)) / length + varianceOf(means);
  const centred = halves.map((half, index) => half.map((value) => value - means[index]));
  const correlation = (lag: number): number =>
    1 - (within - meanOf(centred.map((half) => autocovariance(half, lag)))) / pooled;
  const effectiveSamples = (halves.length * length) / Math.max(1, autocorrelationTime(correlation, length));
  return { ...moments, effectiveSamples, rHat: Math.sqrt(pooled / within) };
}

/** What `samples` draws are worth when each is either independent of the last or, if rejected, a repeat of it. */
export function effectiveDraws(samples: number, acceptance: number): number {
  return (samples * acceptance) / (2 - acceptance);
}

/** The relative Monte Carlo error of a standard deviation taken from this many independent draws. */
export function deviationError(draws: number): number {
  return 1 / Math.sqrt(2 * Math.max(0.5, draws));
}

/** Silent unless the acceptance is below one half by more than chance would explain. */
export function acceptanceWarning(acceptance: number, samples: number): string | null {
  if (!(acceptance + 0.5 / Math.sqrt(samples) < 0.5)) return null;
  const finding =
    acceptance > 0
      ? `Only ${Math.max(1, Math.round(100 * acceptance))}% of the proposed draws were accepted, so the uncertainty rests on few of them`
      : 'No proposed draw was accepted, so the uncertainty rests on the starting point alone';
  return `${finding}. Allow more directions, or leave their number automatic.`;
}

/**
 * A short chain always looks unsettled, so it is only reported if it also wanders far enough to change the result.
 * A long one has no such excuse.
 */
export function settlingWarning(name: string, { mean, std, rHat }: ChainSummary, samples: number): string | null {
  if (rHat === null) return null;
  const matters = std > 0.05 * Math.abs(mean);
  if (!(matters ? samples >= 20 && rHat > 1.2 : samples >= 150 && rHat > 1.3)) return null;
  const advice = matters
    ? 'Run a longer burn-in and more samples.'
    : 'It varies by under 5% of its value; run more samples if that much matters.';
  return (
    `The estimate of ${name} has not settled: different stretches of the run disagree (R̂ = ${rHat.toFixed(2)}, ` +
    `where 1 is ideal). ${advice}`
  );
}

export interface Mixing {
  readonly gammaN: ChainSummary;
  readonly gammaX: ChainSummary;
  readonly acceptance: number;
  /** Sweeps kept, over all chains. */
  readonly samples: number;
}

export function mixingWarnings({ gammaN, gammaX, acceptance, samples }: Mixing): string[] {
  return [
    acceptanceWarning(acceptance, samples),
    settlingWarning('the noise level (γn)', gammaN, samples),
    settlingWarning("the scene's smoothness (γx)", gammaX, samples),
  ].filter((warning) => warning !== null);
}
