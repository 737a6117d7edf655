import type { Random } from './random.ts';

/** A model in two blocks: a few hyperparameters, and a large block that is Gaussian once they are given. */
export interface GibbsModel<Hyperparameters, Info> {
  /** A draw from their law given the large block as it stands. */
  drawHyperparameters(random: Random): Hyperparameters | Promise<Hyperparameters>;
  moveLargeBlock(hyperparameters: Hyperparameters, sweep: number): Info | Promise<Info>;
}

export interface GibbsSweep<Hyperparameters, Info> {
  /** From 1. */
  readonly sweep: number;
  readonly hyperparameters: Hyperparameters;
  readonly info: Info;
}

/** The Gibbs loop. It sweeps only when asked, so the caller pauses, continues or stops it by how it iterates. */
export async function* gibbsSweeps<Hyperparameters, Info>(
  model: GibbsModel<Hyperparameters, Info>,
  random: Random,
): AsyncGenerator<GibbsSweep<Hyperparameters, Info>, never> {
  for (let sweep = 1; ; sweep++) {
    const hyperparameters = await model.drawHyperparameters(random);
    const info = await model.moveLargeBlock(hyperparameters, sweep);
    yield { sweep, hyperparameters, info };
  }
}

/** Shape 0 and rate 0 are Jeffreys' limit. */
export interface GammaPrior {
  readonly shape: number;
  readonly rate: number;
}

/** Keeps a precision finite when its terms are all zero. */
const LEAST_RATE = 1e-30;

/** The precision γ of `count` independent Gaussian terms, given the sum of their squares. */
export function drawPrecision(random: Random, prior: GammaPrior, count: number, sumOfSquares: number): number {
  return random.gamma(prior.shape + count / 2, Math.max(prior.rate + sumOfSquares / 2, LEAST_RATE));
}
