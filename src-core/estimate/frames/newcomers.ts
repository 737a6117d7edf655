// What a probe's estimate says of frames that had no part in it.

import type { DataTerm } from '../../accumulate/data-term.ts';
import type { WeighingRule } from '../../accumulate/reweigh.ts';
import { withWeigher } from '../../accumulate/reweigh.ts';
import type { Homography } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import type { ChannelPosterior } from '../../infer/posterior.ts';
import { addObservation, emptyFrameEvidence, type FrameEvidence } from './frame-evidence.ts';

/** A streamed exposure, and the blur to give it. */
export interface Newcomer {
  readonly index: number;
  readonly group: number;
}

/** Sums over a frame's pixels y, and over their prediction p under one blur. Those of several tiles add up. */
export interface Likeness {
  readonly count: number;
  readonly y: number;
  readonly p: number;
  readonly yp: number;
  readonly pp: number;
}

/** How much of a frame's variance a blur explains, at the gain and the offset that suit it best. */
export function explainedBy({ count, y, p, yp, pp }: Likeness): number {
  return (yp - (y * p) / count) ** 2 / (pp - (p * p) / count) || 0;
}

/** A probe that is less than this share of the picture is one of many. */
const SMALL_PROBE = 1 / 32;

/** Under the air, the frames' meshes have already placed them, and half of each of many probes is ample for the rest. */
function partToMeasure({ source: { view, region, scale } }: DataTerm, core: Rectangle): Rectangle {
  const isSmall = core.width * core.height < SMALL_PROBE * region.width * region.height * scale ** 2;
  if (view !== 'average' || !isSmall) return core;
  return { ...core, y: core.y + (core.height >> 2), height: Math.ceil(core.height / 2) };
}

/** For each of some streamed exposures and each blur, the sums of each of its observations. */
export function compareBlurs(
  { data, mean }: ChannelPosterior,
  wholeCore: Rectangle,
  indices: readonly number[],
): Likeness[][][] {
  const core = partToMeasure(data, wholeCore);
  return data.withSplines(mean, (splines) =>
    indices.map((index) => {
      const sums = splines.map((): Likeness[] => []);
      data.streamed?.visit(index, data.source.exposures[index], core, null, (observation) => {
        const { planes, patch, usable, values } = observation;
        planes.borrow(2, ([counted, predicted]) => {
          observation.keepMeasured(counted, usable, core);
          const [count, y] = [planes.dot(counted, usable), planes.dot(counted, values[0])];
          splines.forEach((spline, group) => {
            patch.sample(predicted, spline);
            planes.multiply(predicted, predicted, counted);
            const [p, yp, pp] = [usable, values[0], predicted].map((plane) => planes.dot(predicted, plane));
            sums[group].push({ count, y, p, yp, pp });
          });
        });
      });
      return sums;
    }),
  );
}

/** As `weighFrames` does for the frames that made the estimate. */
export function weighNewcomers(
  posterior: ChannelPosterior,
  wholeCore: Rectangle,
  tileToUnit: Homography,
  newcomers: readonly Newcomer[],
  rule: WeighingRule,
): FrameEvidence[] {
  const { data, mean } = posterior;
  const core = partToMeasure(data, wholeCore);
  return data.withSplines(mean, (splines) =>
    withWeigher(data, splines, rule, (weigh) =>
      newcomers.map(({ index, group }) => {
        const evidence = emptyFrameEvidence();
        data.streamed?.visit(index, { ...data.source.exposures[index], group }, core, null, (observation) => {
          weigh(observation, (weights) => observation.planes.copy(observation.weights, weights));
          addObservation(evidence, observation, splines[group], core, tileToUnit);
        });
        return evidence;
      }),
    ),
  );
}
