import { isExact, type SamplerOptions } from '../sampling/samplers.ts';
import type { Settings } from './settings.ts';
import type { Round } from './tile/tile.ts';

/** What a preset spends. None of it changes the model. */
export interface Effort {
  /** Output pixels on which the blur and each frame's motion, brightness and noise are learnt. */
  readonly probePixels: number;
  /** The fewest trials of the blur, and how many of the first ones also correct the frames. */
  readonly trials: number;
  readonly refits: number;
  /** Rounds of the warm-up, for the guiding channel and for each of the others. */
  readonly rounds: number;
  readonly chromaRounds: number;
  /** Conjugate-gradient steps in each round, for the mean and for the draw. */
  readonly meanSteps: number;
  readonly drawSteps: number;
  /** How close the last solve comes to the mean, as a mean square error in posterior deviations. */
  readonly meanError: number;
  readonly samples: number;
}

export const EFFORTS: Readonly<Record<Settings['preset'], Effort>> = {
  fast: {
    probePixels: 50_000,
    trials: 2,
    refits: 1,
    rounds: 4,
    chromaRounds: 3,
    meanSteps: 2,
    drawSteps: 1,
    meanError: 1e-2,
    samples: 2,
  },
  balanced: {
    probePixels: 90_000,
    trials: 4,
    refits: 2,
    rounds: 6,
    chromaRounds: 4,
    meanSteps: 3,
    drawSteps: 2,
    meanError: 1e-3,
    samples: 6,
  },
  thorough: {
    probePixels: 400_000,
    trials: 8,
    refits: 5,
    rounds: 16,
    chromaRounds: 8,
    meanSteps: 6,
    drawSteps: 4,
    meanError: 1e-5,
    samples: 64,
  },
};

/** What one round is to do, where the model allows it. */
export interface RoundWish extends Pick<Round, 'meanSteps' | 'drawSteps' | 'adapt' | 'survey'> {
  readonly weigh: boolean;
}

/** Round `index` of a warm-up of `count`, from 0. */
export function planRound({ meanSteps, drawSteps }: Effort, index: number, count: number): RoundWish {
  const last = index === count - 1;
  const head = index === 0 ? 1 : 0;
  return {
    meanSteps: meanSteps + head,
    drawSteps: drawSteps + head,
    // Weighing visits every frame's pixels, and its weights settle quickly: so ever more rarely.
    weigh: last || Number.isInteger(Math.log2(index)),
    // γ suits only weights that the mean has been solved under.
    adapt: !last,
    survey: last ? 'disagreement' : undefined,
  };
}

export interface SamplingPlan extends SamplerOptions {
  readonly chains: number;
  readonly burnIn: number;
  /** Over all chains. Infinite if only time or a target error ends the run. */
  readonly samples: number;
  readonly seed: number;
}

/** Samplers that tune themselves, or drift to a law of their own, need this many sweeps first. */
const SETTLING_SWEEPS = 50;

export function planSampling(settings: Settings, tiles: number): SamplingPlan {
  const { sampler, directions, perturbation, perturbEvery, seed } = settings;
  // An exact chain starts from a posterior draw, so it has nothing to forget.
  const startsSettled = isExact(settings) && sampler !== 'rjpo';
  const openEnded = settings.maxSeconds !== undefined || settings.targetError !== undefined;
  const usual = isExact(settings) ? EFFORTS[settings.preset].samples : SETTLING_SWEEPS;
  // A single tile is cheap, and its chains keep the threads busy.
  const samples = settings.samples ?? (openEnded ? Number.POSITIVE_INFINITY : usual * (tiles === 1 ? 2 : 1));
  const chains = Math.min(samples, settings.chains ?? (tiles === 1 ? 2 : 1));
  const burnIn = settings.burnIn ?? (startsSettled ? 0 : SETTLING_SWEEPS);
  return { sampler, directions, perturbation, perturbEvery, chains, burnIn, samples, seed };
}
