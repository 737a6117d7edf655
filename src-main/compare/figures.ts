import type { Result } from '../../src-core/report/result.ts';
import { rmsError } from '../../src-core/simulation/measures.ts';
import type { Column } from './columns.ts';
import type { Problem } from './problem.ts';

/** One sampler's line of the table, under the names that the CSV and the JSON use. Null is "cannot tell". */
export interface Figures {
  readonly sampler: string;
  readonly exact: boolean;
  readonly gamma_n: number;
  readonly gamma_n_std: number;
  readonly gamma_x: number;
  readonly gamma_x_std: number;
  readonly mean_psd: number;
  readonly rmse: number | null;
  readonly directions: number;
  readonly acceptance: number;
  readonly samples: number;
  readonly burn_in: number;
  readonly seconds_per_sweep: number;
  /** Of all sweeps, burn-in included. */
  readonly seconds: number;
  /** These two describe the worse of the γn and γx chains. */
  readonly effective_samples: number | null;
  readonly r_hat: number | null;
  readonly effective_samples_per_second: number | null;
  readonly psd_relative_error: number;
}

function worse(pick: (...values: number[]) => number, a: number | null, b: number | null): number | null {
  return a === null || b === null ? null : pick(a, b);
}

export function figuresOf(column: Column, { mean, std, chains, report }: Result, { truth }: Problem): Figures {
  const { gammaN, gammaX, sampler } = report;
  const seconds = chains.reduce((latest, row) => Math.max(latest, row.seconds), 0);
  const effective = worse(Math.min, gammaN.effectiveSamples, gammaX.effectiveSamples);
  const known = std.data.filter(Number.isFinite);
  const comparable = truth?.picture.width === mean.width && truth.picture.height === mean.height;
  return {
    sampler: column.name,
    exact: sampler.exact,
    gamma_n: gammaN.mean,
    gamma_n_std: gammaN.std,
    gamma_x: gammaX.mean,
    gamma_x_std: gammaX.std,
    mean_psd: known.reduce((sum, value) => sum + value, 0) / Math.max(1, known.length),
    rmse: comparable ? rmsError(mean, truth.picture, 0) : null,
    directions: sampler.meanDirections,
    acceptance: sampler.acceptance,
    samples: sampler.samples,
    burn_in: sampler.burnIn,
    seconds_per_sweep: sampler.secondsPerSweep,
    seconds,
    effective_samples: effective,
    r_hat: worse(Math.max, gammaN.rHat, gammaX.rHat),
    effective_samples_per_second: effective === null || seconds === 0 ? null : effective / seconds,
    psd_relative_error: sampler.stdRelativeError,
  };
}

/** `digits` significant digits, with an exponent only where plain decimals would be hard to read. */
export function formatNumber(value: number | null, digits = 3): string {
  if (value === null || !Number.isFinite(value)) return '–';
  const size = Math.abs(value);
  if (size === 0) return '0';
  if (size < 1e-3 || size >= 1e6) return value.toExponential(digits - 1).replace('e+', 'e');
  return size >= 10 ** digits - 0.5 ? value.toFixed(0) : value.toPrecision(digits);
}

/** A mean and its deviation, to the same decimal place. */
export function formatSpread(mean: number, std: number): string {
  if (!(mean > 0 && Number.isFinite(mean + std))) return formatNumber(mean);
  const exponent = Math.floor(Math.log10(mean));
  if (exponent >= -1 && exponent <= 1) return `${mean.toFixed(3)} ± ${std.toFixed(3)}`;
  return `(${(mean / 10 ** exponent).toFixed(2)} ± ${(std / 10 ** exponent).toFixed(2)})e${exponent}`;
}
