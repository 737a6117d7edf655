import { InputError } from '../numeric/input-error.ts';
import { createArraySpace } from './array-space.ts';
import { acceptanceWarning, type ChainSummary, settlingWarning, summariseChains } from './diagnostics.ts';
import { DrawStatistics } from './draw-statistics.ts';
import type { GaussianModel } from './gaussian-model.ts';
import { startChain } from './model-chain.ts';
import { createRandom } from './random.ts';
import { inexactnessWarning, isExact } from './samplers.ts';
import { resolveSamplingOptions, type SamplingOptions } from './sampling-options.ts';

export interface Posterior<Hyperparameters = Record<string, number>> {
  readonly mean: Float64Array;
  readonly std: Float64Array;
  /** Each one's summary, with its kept draws, chain by chain. */
  readonly hyperparameters: Record<keyof Hyperparameters, ChainSummary & { readonly chains: number[][] }>;
  /** Whether the options leave the posterior invariant. */
  readonly exact: boolean;
  readonly acceptance: number;
  readonly meanDirections: number;
  /** Sweeps kept, over all chains. */
  readonly samples: number;
  /** The Monte Carlo error of `std`, as a share of its value. */
  readonly stdRelativeError: number;
  readonly stoppedBy: 'samples' | 'maxSeconds' | 'targetError';
  readonly warnings: string[];
}

const BREATH_MILLISECONDS = 50;

/** Lets the caller's timers and signal handlers run now and then, and throws once they have aborted. */
function createBreather(signal?: AbortSignal): () => Promise<void> {
  let last = performance.now();
  return async () => {
    if (performance.now() - last > BREATH_MILLISECONDS) {
      await new Promise((resolve) => setTimeout(resolve));
      last = performance.now();
    }
    signal?.throwIfAborted();
  };
}

function checkModel(model: Pick<GaussianModel<never>, 'start' | 'applyPrecision' | 'linearTerm'>): void {
  if (!(model?.start?.length > 0 && Array.from(model.start).every(Number.isFinite))) {
    throw new InputError("The model's start must be an array of one or more finite numbers.");
  }
  for (const name of ['applyPrecision', 'linearTerm'] as const) {
    if (typeof model[name] !== 'function') throw new InputError(`The model's ${name} must be a function.`);
  }
}

/** Gibbs sampling of any model whose large block is Gaussian. The chains take turns on the calling thread. */
export async function samplePosterior<Hyperparameters extends Record<keyof Hyperparameters, number>>(
  model: GaussianModel<Hyperparameters>,
  options: SamplingOptions<Hyperparameters> = {},
): Promise<Posterior<Hyperparameters>> {
  checkModel(model);
  const plan = resolveSamplingOptions(options);
  const started = performance.now();
  const seconds = (): number => (performance.now() - started) / 1000;
  const breathe = createBreather(options.signal);
  const space = createArraySpace(model.start.length);
  const chains = Array.from({ length: plan.chains }, (_, index) =>
    startChain(model, plan, space, createRandom(plan.seed, index)),
  );

  let burnIn = 0;
  for (; burnIn < plan.burnIn && seconds() < plan.maxSeconds / 2; burnIn++) {
    for (const chain of chains) {
      await breathe();
      await chain.sweep(true);
    }
  }

  const statistics = new DrawStatistics(space.dimension, chains.length);
  const traces = new Map<string, number[][]>();
  let nextErrorCheck = Math.max(8 * chains.length, 1 / (2 * plan.targetError ** 2));
  const reasonToStop = (): Posterior['stoppedBy'] | undefined => {
    if (statistics.samples >= nextErrorCheck) {
      if (statistics.stdRelativeError() <= plan.targetError) return 'targetError';
      nextErrorCheck *= 1.05;
    }
    if (statistics.samples >= plan.samples) return 'samples';
    return seconds() >= plan.maxSeconds ? 'maxSeconds' : undefined;
  };
  let stoppedBy: Posterior['stoppedBy'] | undefined;
  for (let turn = 0; !stoppedBy; turn = (turn + 1) % chains.length) {
    await breathe();
    const { hyperparameters, info } = await chains[turn].sweep(false);
    statistics.add(turn, chains[turn].x, info);
    for (const [name, value] of Object.entries<number>(hyperparameters)) {
      const trace = traces.get(name) ?? chains.map((): number[] => []);
      trace[turn].push(value);
      traces.set(name, trace);
    }
    options.onDraw?.(chains[turn].x, hyperparameters, turn + 1);
    stoppedBy = reasonToStop();
  }

  const { mean, samples, acceptance, meanDirections } = statistics;
  const summaries = [...traces].map(([name, trace]) => [name, { ...summariseChains(trace), chains: trace }] as const);
  const stdRelativeError = statistics.stdRelativeError();
  const missedTarget = plan.targetError > 0 && stdRelativeError > plan.targetError;
  const warnings = [
    inexactnessWarning(plan),
    acceptanceWarning(acceptance, samples),
    ...summaries.map(([name, summary]) => settlingWarning(name, summary, samples)),
    burnIn < plan.burnIn ? `The time limit cut the burn-in to ${burnIn} of its ${plan.burnIn} sweeps.` : null,
    missedTarget ? `The run ended at an error of ${stdRelativeError.toPrecision(2)}, above its target.` : null,
  ].filter((warning) => warning !== null);
  return {
    mean,
    std: statistics.std(),
    hyperparameters: Object.fromEntries(summaries) as Posterior<Hyperparameters>['hyperparameters'],
    exact: isExact(plan),
    acceptance,
    meanDirections,
    samples,
    stdRelativeError,
    stoppedBy,
    warnings,
  };
}
