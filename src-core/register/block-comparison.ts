import { type Homography, mapPoint } from '../image/homography.ts';
import { regionAround } from '../image/regions.ts';
import { quantile, sumOf, weightedMedian } from '../numeric/statistics.ts';
import { type Plane, type Pyramid, readPlane, samplePoints } from './pyramid.ts';
import type { RegistrationSpace } from './space.ts';
import type { Block, Level } from './template.ts';

/** Means and covariances over one block of the reference t, its gradients x and y, and the warped frame f. */
export interface BlockMoments {
  readonly block: Block;
  readonly count: number;
  readonly meanT: number;
  readonly meanF: number;
  readonly tt: number;
  readonly tf: number;
  readonly ff: number;
  readonly xx: number;
  readonly xy: number;
  readonly yy: number;
  readonly xt: number;
  readonly yt: number;
  readonly xf: number;
  readonly yf: number;
}

/** How a frame agrees with the reference at one level. Each block has its own offset, so shading does no harm. */
export interface Comparison {
  readonly moments: readonly BlockMoments[];
  /** The frame's contrast over the reference's. */
  readonly contrast: number;
  /** For each block, the precision of its pixels: small where it is noise, or where the scene changed. */
  readonly weights: readonly number[];
  /** The variance of the difference in a quiet block. */
  readonly noise: number;
  /** The mean correlation of the blocks, by their votes. */
  readonly correlation: number;
  /** How many blocks of equal vote that mean is worth. */
  readonly voters: number;
}

/** Pixels of a level by which a block may still move once its patch of the frame is read. */
const PATCH_MARGIN = 7;
/** Aliasing leaves residuals as if each block were displaced by at least this many pixels. */
const LEAST_JITTER = 0.02;

/** The squared gradient that noise may give a block along one axis, over the variance of a quiet block's difference. */
const NOISE_GRADIENT = 0.4;

/** The plane to sample for each block: the pyramid's if it has one at this scale, or else a patch read for it. */
export function planesFor(space: RegistrationSpace, level: Level, pyramid: Pyramid, toFrame: Homography): Plane[] {
  const whole = pyramid.planes.find((plane) => plane.bin === level.bin);
  return level.blocks.map((block) => {
    if (whole) return whole;
    const side = (block.columns + 2 * PATCH_MARGIN) * level.bin;
    const region = regionAround(
      mapPoint(toFrame, block.x, block.y),
      { width: side, height: side },
      pyramid.source.frame,
    );
    return readPlane(space, pyramid.source, region, level.bin);
  });
}

function measureBlocks(
  space: RegistrationSpace,
  { blocks }: Level,
  planes: readonly Plane[],
  toFrame: Homography,
): BlockMoments[] {
  const { heap, kernels } = space;
  return heap.scoped(() => {
    const warped = heap.allocate((blocks[0]?.columns ?? 0) ** 2);
    const results = heap.allocate(13);
    const out = heap.floats(results, 13);
    const moments: BlockMoments[] = [];
    for (let index = 0; index < blocks.length; index++) {
      const block = blocks[index];
      samplePoints(space, warped, planes[index], toFrame, block);
      kernels.compareBlock(results, block.pointer, warped, block.columns);
      if (out[0] < 0.35 * block.columns * block.rows || !(out[3] > 0 && out[6] + out[8] > 0)) continue;
      moments.push({
        block,
        count: out[0],
        meanT: out[1],
        meanF: out[2],
        tt: out[3],
        tf: out[4],
        ff: out[5],
        xx: out[6],
        xy: out[7],
        yy: out[8],
        xt: out[9],
        yt: out[10],
        xf: out[11],
        yf: out[12],
      });
    }
    return moments;
  });
}

/** A block should differ by noise, plus a jitter times its gradient. One that differs by much more is ignored. */
function weigh(moments: readonly BlockMoments[], contrast: number): Pick<Comparison, 'weights' | 'noise'> {
  const misfits = moments.map(({ tt, tf, ff }) => Math.max(0, ff / contrast ** 2 - (2 * tf) / contrast + tt));
  const noise = quantile(misfits, 0.3) + 1e-10;
  const signalShares = moments.map(({ tf }) => (tf > 0 ? (1 + ((contrast * noise) / tf) ** 2) ** -2 : 0));
  const jitters = moments.map(({ xx, yy }, index) => (misfits[index] - noise) / (xx + yy));
  const jitter = Math.max(LEAST_JITTER ** 2, weightedMedian(jitters, signalShares));
  const weights = moments.map(({ xx, yy }, index) => {
    const expected = noise + jitter * (xx + yy);
    return signalShares[index] / (expected * (1 + (misfits[index] / (4 * expected)) ** 2));
  });
  return { weights, noise };
}

/**
 * The same comparison, with gradients only as far as they stand above noise. Noise gives every block a gradient in
 * every direction, which would pass for knowledge of motions that the scene leaves open.
 */
export function withoutNoiseGradients(comparison: Comparison): Comparison {
  const floor = NOISE_GRADIENT * comparison.noise;
  const discounted = (energy: number): number => (energy > floor ? (energy - floor) ** 2 / energy : 1e-3 * energy);
  const moments = comparison.moments.map((block) => {
    const { xx, xy, yy } = block;
    const gap = Math.hypot((xx - yy) / 2, xy);
    const strong = discounted((xx + yy) / 2 + gap);
    const weak = discounted(Math.max(0, (xx + yy) / 2 - gap));
    const stretch = gap > 0 ? (strong - weak) / (2 * gap) : 0;
    const [mean, skew] = [(strong + weak) / 2, (stretch * (xx - yy)) / 2];
    return { ...block, xx: mean + skew, xy: stretch * xy, yy: mean - skew };
  });
  return { ...comparison, moments };
}

function poll(
  votes: number[],
  correlations: readonly number[],
): { votes: number[] } & Pick<Comparison, 'correlation' | 'voters'> {
  const total = sumOf(votes, (vote) => vote);
  return {
    votes,
    correlation: sumOf(votes, (vote, index) => vote * correlations[index]) / total || 0,
    voters: total ** 2 / sumOf(votes, (vote) => vote ** 2) || 0,
  };
}

export function compareLevel(
  space: RegistrationSpace,
  level: Level,
  planes: readonly Plane[],
  toFrame: Homography,
): Comparison {
  const moments = measureBlocks(space, level, planes, toFrame);
  const correlations = moments.map(({ tt, tf, ff }) => (ff > 1e-6 * tt ? tf / Math.sqrt(tt * ff) : 0));
  const byDetail = poll(
    moments.map(({ block }) => block.vote),
    correlations,
  );
  // In a scene with detail everywhere, one bright object takes nearly all those votes, and it may have moved.
  const byAll = poll(
    moments.map(() => 1),
    correlations,
  );
  const { votes, correlation, voters } = byAll.correlation > Math.max(0.4, byDetail.correlation) ? byAll : byDetail;
  const agreement = votes.map((vote, index) => vote * Math.max(0, correlations[index]) ** 2);
  const contrast =
    Math.sqrt(
      weightedMedian(
        moments.map(({ tt, ff }) => ff / tt),
        agreement,
      ),
    ) || 1;
  return { moments, contrast, ...weigh(moments, contrast), correlation, voters };
}
