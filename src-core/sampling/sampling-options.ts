import { InputError } from '../numeric/input-error.ts';
import type { SamplerName } from './samplers.ts';

/** The names and meanings are those of a reconstruction's settings. */
export interface SamplingOptions<Hyperparameters = Record<string, number>> {
  /** `gsgs` by default. */
  readonly sampler?: Exclude<SamplerName, 'fourier'>;
  /** N_D; `auto` by default. */
  readonly directions?: number | 'auto';
  readonly perturbation?: 'precision' | 'white';
  readonly perturbEvery?: number | 'once' | 'never';
  /** Sweeps to keep, over all chains: 1000, unless `maxSeconds` or `targetError` is there to end the run. */
  readonly samples?: number;
  /** Sweeps to drop at the start of each chain; 100 by default. */
  readonly burnIn?: number;
  /** 4 by default. */
  readonly chains?: number;
  readonly maxSeconds?: number;
  /** Stop when the relative Monte Carlo error of `std` is below this. */
  readonly targetError?: number;
  readonly seed?: number;
  readonly signal?: AbortSignal;
  /** Sees each kept draw. `x` is reused: copy it to keep it. Chains count from 1. */
  readonly onDraw?: (x: Float64Array, hyperparameters: Hyperparameters, chain: number) => void;
}

export type ResolvedSamplingOptions = Required<Omit<SamplingOptions, 'signal' | 'onDraw'>>;

type Rule = readonly [expected: string, holds: (value: unknown) => boolean];

const whole = (least: number, ...words: string[]): Rule => [
  [`a whole number from ${least}`, ...words].join(' or '),
  (value) => (Number.isSafeInteger(value) && Number(value) >= least) || words.includes(value as string),
];
const oneOf = (...words: string[]): Rule => [`one of ${words.join(', ')}`, (value) => words.includes(value as string)];
const positive: Rule = ['a number above 0', (value) => Number.isFinite(value) && Number(value) > 0];

const RULES: Record<keyof SamplingOptions, Rule> = {
  sampler: oneOf('gsgs', 'gsgs-truncated', 'gsgs-printed', 'rjpo', 'po', 'cds'),
  directions: whole(1, 'auto'),
  perturbation: oneOf('precision', 'white'),
  perturbEvery: whole(1, 'once', 'never'),
  samples: whole(1),
  burnIn: whole(0),
  chains: whole(1),
  maxSeconds: positive,
  targetError: positive,
  seed: whole(0),
  signal: ['an AbortSignal', (value) => value instanceof AbortSignal],
  onDraw: ['a function', (value) => typeof value === 'function'],
};

/** A stuck chain never meets a target error, so that target allows only this many times the sweeps that it should need. */
const PATIENCE = 100;

export function resolveSamplingOptions<Hyperparameters>(
  options: SamplingOptions<Hyperparameters>,
): ResolvedSamplingOptions {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (!Object.hasOwn(RULES, name)) throw new InputError(`The sampling option ${name} does not exist.`);
    const [expected, holds] = RULES[name as keyof SamplingOptions];
    if (!holds(value)) throw new InputError(`The sampling option ${name} must be ${expected}, not ${String(value)}.`);
  }
  const unlimited = Number.POSITIVE_INFINITY;
  const forTarget = options.targetError ? Math.ceil(PATIENCE / (2 * options.targetError ** 2)) : 1000;
  return {
    sampler: 'gsgs',
    directions: 'auto',
    perturbation: 'precision',
    perturbEvery: 1,
    samples: options.maxSeconds ? unlimited : forTarget,
    burnIn: 100,
    chains: 4,
    maxSeconds: unlimited,
    targetError: 0,
    seed: 1,
    ...Object.fromEntries(given),
  };
}
