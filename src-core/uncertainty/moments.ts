import type { Rectangle } from '../image/picture.ts';
import type { ChainSums } from '../infer/chain.ts';
import type { ChannelPosterior } from '../infer/posterior.ts';
import type { Pointer } from '../kernels/heap.ts';

/** One channel's posterior mean and variance in the engine's units, and their figures over an area. */
export interface Moments {
  readonly mean: Pointer;
  readonly variance: Pointer;
  /** The mean square of the deviation's relative Monte Carlo error. NaN without two exact draws to measure it by. */
  readonly squaredError: number;
  /** About how many independent draws stand behind each pixel, with its neighbours'. Zero unless they are exact. */
  readonly pooledDraws: number;
  /** The variance's sum over the area, before and after it was widened. */
  readonly totals: { readonly sampled: number; readonly widened: number };
}

/** Pixels borrow from their neighbours until each has this many independent draws behind it. Past 235, none need to. */
const wantedDraws = (draws: number): number => 60 * draws ** 0.25;

/**
 * Lowers the noise of mean squares from few draws. The local model gives the variance's fine structure, so only
 * the draws' ratio to it, which changes slowly, is smoothed. With enough draws nothing is.
 */
function pool(posterior: ChannelPosterior, squares: Pointer, model: Pointer, draws: number): void {
  const { planes, data } = posterior;
  const pixelsToADraw = Math.max(1, 3 * data.spectrum.width ** 2);
  const sigma = Math.sqrt((Math.max(0, wantedDraws(draws) / draws - 1) * pixelsToADraw) / (4 * Math.PI));
  if (sigma < 0.3) return;
  planes.borrow(1, ([ratio]) => {
    planes.divide(ratio, squares, model);
    planes.smoothGaussian(squares, ratio, Math.min(sigma, 12));
    planes.multiply(squares, squares, model);
  });
}

/**
 * An exact sampler's mean is m, which has no Monte Carlo noise, and its variance the mean of (x − m)². Any other
 * reports its chains' own mean and variance. With no draws at all, the variance is the local model's.
 * `widen` has the last word on the variance. The planes live in the caller's scope of the heap.
 */
export function momentsOf(
  posterior: ChannelPosterior,
  chains: readonly ChainSums[],
  exact: boolean,
  area: Rectangle,
  widen: (variance: Pointer) => void,
): Moments {
  const { planes } = posterior;
  const counts = [0, 1].map((half) => chains.reduce((sum, chain) => sum + chain.counts[half], 0));
  const draws = counts[0] + counts[1];
  // With one half empty there is only one draw, however often it was repeated.
  const distinct = counts.includes(0) ? 1 : draws;
  const pooledDraws = exact && draws > 0 ? distinct * Math.max(1, wantedDraws(draws) / draws) : 0;
  const [mean, variance] = [planes.create(), planes.create()];
  return planes.borrow(3, ([model, even, odd]) => {
    const finish = (squaredError: number): Moments => {
      planes.fill(model, 1);
      const sampled = planes.dotWithin(variance, model, area);
      widen(variance);
      const totals = { sampled, widened: planes.dotWithin(variance, model, area) };
      return { mean, variance, squaredError, pooledDraws, totals };
    };
    posterior.shownMean(mean);
    posterior.localDeviation(model);
    planes.multiply(model, model, model);
    if (draws === 0) {
      planes.copy(variance, model);
      return finish(Number.NaN);
    }
    [even, odd].forEach((squares, half) => {
      if (counts[half] === 0) return;
      for (const chain of chains) planes.combine(squares, 1, squares, 1 / counts[half], chain.squares[half]);
      if (exact) pool(posterior, squares, model, draws);
    });
    planes.combine(variance, counts[0] / draws, even, counts[1] / draws, odd);
    if (!exact) {
      planes.zero(even);
      for (const chain of chains) planes.combine(even, 1, even, 1 / draws, chain.sum);
      planes.combine(mean, 1, mean, 1, even);
      planes.multiply(even, even, even);
      planes.combine(variance, 1, variance, -1, even);
      return finish(Number.NaN);
    }
    if (counts.includes(0)) return finish(Number.NaN);
    planes.combine(even, 1, even, -1, odd);
    planes.divide(even, even, variance);
    // With equal halves, they differ by twice the whole's error in the variance. A deviation has half the variance's.
    const share = (counts[0] * counts[1]) / (2 * draws) ** 2;
    return finish((share * planes.dotWithin(even, even, area)) / (area.width * area.height));
  });
}
