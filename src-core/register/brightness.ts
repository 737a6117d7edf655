import { median, sumOf } from '../numeric/statistics.ts';
import type { Comparison } from './block-comparison.ts';
import type { Luminance } from './luminance.ts';

/** frame ≈ gain · reference + offset, with an rms residual, in the input's units. */
export interface Brightness {
  readonly gain: number;
  readonly offset: number;
  readonly residual: number;
  /** The residual of the median block, in the reference's units. A moving object does not raise it. */
  readonly usualResidual: number;
}

/**
 * Matches the means and the spreads of the blocks that agree. A regression would find too low a gain, because the
 * reference is as noisy as the frame.
 */
export function fitBrightness({ moments, contrast }: Comparison, reference: Luminance, frame: Luminance): Brightness {
  let gain = contrast;
  let offset = median(moments.map(({ meanT, meanF }) => meanF - gain * meanT));
  const misfits = (): number[] =>
    moments.map(({ meanT, meanF, tt, tf, ff }) =>
      Math.max(0, (meanF - gain * meanT - offset) ** 2 + ff - 2 * gain * tf + gain ** 2 * tt),
    );
  for (let round = 0; round < 4 && moments.length > 0; round++) {
    const squares = misfits();
    const usual = median(squares) + 1e-12;
    // Edges differ more than flat ground does, and are what tells the gain.
    const weights = squares.map(
      (square, index) => 1 / (1 + (square / (4 * usual + 0.05 * gain ** 2 * moments[index].tt)) ** 2),
    );
    const total = sumOf(weights, (weight) => weight);
    const centreT = sumOf(moments, ({ meanT }, index) => weights[index] * meanT) / total;
    const centreF = sumOf(moments, ({ meanF }, index) => weights[index] * meanF) / total;
    const spreadT = sumOf(moments, ({ meanT, tt }, index) => weights[index] * (tt + (meanT - centreT) ** 2));
    const spreadF = sumOf(moments, ({ meanF, ff }, index) => weights[index] * (ff + (meanF - centreF) ** 2));
    gain = Math.sqrt(spreadF / spreadT) || gain;
    offset = centreF - gain * centreT;
  }
  const inUnits = (gain * frame.spread) / reference.spread || 1;
  return {
    gain: inUnits,
    offset: frame.centre + offset * frame.spread - inUnits * reference.centre,
    usualResidual: (reference.spread * Math.sqrt(median(misfits()))) / gain,
    residual: frame.spread * Math.sqrt(sumOf(misfits(), (square) => square) / Math.max(1, moments.length)),
  };
}
