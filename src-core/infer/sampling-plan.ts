import type { SamplerOptions } from '../sampling/samplers.ts';
import { isExact } from '../sampling/samplers.ts';
import { EFFORTS, MANY_TILES } from '../settings/presets.ts';
import type { Settings } from '../settings/settings.ts';

export interface SamplingPlan extends SamplerOptions {
  readonly chains: number;
  readonly burnIn: number;
  /** Over all chains. Infinite if only time or a target error ends the run. */
  readonly samples: number;
  readonly seed: number;
  /** On streamed tiles, the draw that a chain starts from stands for its last sweep. */
  readonly startCounts: boolean;
  /** But each chain moves at least so often. */
  readonly leastMoves: number;
}

/** Samplers that tune themselves, or drift to a law of their own, need this many sweeps first. */
const SETTLING_SWEEPS = 50;

function usualSamples({ preset }: Settings, tiles: number, isSky: boolean): number {
  const { samples, fewerSamples } = EFFORTS[preset];
  // What a sky has besides its stars is smooth, and so is its deviation.
  if (isSky && tiles > MANY_TILES[0]) return fewerSamples[1];
  return fewerSamples[MANY_TILES.findLastIndex((count) => tiles > count)] ?? samples;
}

export function planSampling(settings: Settings, tiles: number, isSky: boolean = false): SamplingPlan {
  const { sampler, directions, perturbation, perturbEvery, seed } = settings;
  // An exact chain starts from a posterior draw, so it has nothing to forget.
  const startsSettled = isExact(settings) && sampler !== 'rjpo';
  const openEnded = settings.maxSeconds !== undefined || settings.targetError !== undefined;
  const usual = isExact(settings) ? usualSamples(settings, tiles, isSky) : SETTLING_SWEEPS;
  // A single tile is cheap, and its chains keep the threads busy.
  const samples = settings.samples ?? (openEnded ? Number.POSITIVE_INFINITY : usual * (tiles === 1 ? 2 : 1));
  const chains = Math.min(samples, settings.chains ?? (tiles === 1 ? 2 : 1));
  const burnIn = settings.burnIn ?? (startsSettled ? 0 : SETTLING_SWEEPS);
  const startCounts = startsSettled && burnIn === 0 && tiles > MANY_TILES[0];
  const { leastMoves } = EFFORTS[settings.preset];
  return { sampler, directions, perturbation, perturbEvery, chains, burnIn, samples, seed, startCounts, leastMoves };
}
