import type { RingSums } from '../../uncertainty/ring-correlation.ts';
import { correlationByRing, firstCrossing, RINGS_PER_CYCLE } from '../../uncertainty/ring-correlation.ts';

/** The finest detail that the frames hold. */
export interface Resolution {
  /** The length of one wave, in frame pixels. */
  readonly period: number;
  /** The same in the specimen. Null where the pixel's size is not known. */
  readonly micrometres: number | null;
}

/** The Fourier ring correlation of the odd frames with the even ones. */
export interface RingCorrelation {
  /** In cycles a frame pixel. */
  readonly frequencies: readonly number[];
  readonly correlations: readonly number[];
  /** The correlation at which the resolution is read. */
  readonly threshold: number;
  /** What set the period: the halves' correlation, frames that sample too coarsely, or the result's own pixels. */
  readonly limitedBy: 'correlation' | 'sampling' | 'scale';
}

/** The whole correlates with the truth by about one half where its halves correlate by one seventh. */
const THRESHOLD = { halves: 1 / 7, truth: 0.5 };

/**
 * Frames that fall on the same places alias alike, and their halves then agree on waves that the scene lacks. So the
 * period is never finer than that at which a test scene gets through the frames' sampling.
 */
export function readResolution(
  halves: RingSums,
  sampling: RingSums,
  pixelSize: number | undefined,
): { resolution: Resolution; ringCorrelation: RingCorrelation } {
  const correlations = correlationByRing(halves);
  const frequencies = correlations.map((_, ring) => ring / RINGS_PER_CYCLE);
  const agreed = firstCrossing(correlations, THRESHOLD.halves);
  const sampled = firstCrossing(correlationByRing(sampling), THRESHOLD.truth);
  const period = 1 / Math.min(agreed, sampled);
  const limitedBy = sampled < agreed ? 'sampling' : agreed === frequencies.at(-1) ? 'scale' : 'correlation';
  return {
    resolution: { period, micrometres: pixelSize === undefined ? null : period * pixelSize },
    ringCorrelation: {
      frequencies,
      correlations: correlations.map((value) => Number(value.toFixed(3))),
      threshold: THRESHOLD.halves,
      limitedBy,
    },
  };
}
