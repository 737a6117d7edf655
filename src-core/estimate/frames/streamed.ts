// Once the held frames of a long stack have made an estimate, each other frame is measured against it.

import { addUp } from '../../infer/tile-set.ts';
import type { Exposure } from '../../model/exposure.ts';
import { type ImagingModel, streamedIndices } from '../../model/imaging-model.ts';
import { indexOfLeast } from '../../numeric/statistics.ts';
import { withIndependence } from '../noise/independence.ts';
import type { ProbeFit } from '../probe-fit.ts';
import { byFrame } from '../probe-fit.ts';
import { emptyFrameEvidence, type FrameEvidence } from './frame-evidence.ts';
import { explainedBy, type Newcomer } from './newcomers.ts';
import { type Freedom, refitFrames } from './refit-frames.ts';

/** Frames between two chances to pause or stop. */
const BATCH = 64;

async function inBestGroups({ tiles, model }: ProbeFit, indices: readonly number[]): Promise<Newcomer[]> {
  const { shapes } = model.blur;
  const sums = shapes.length > 1 ? await tiles.compareBlurs(indices) : [];
  return indices.map((index, place) => {
    const explained = shapes.map((_, group) => {
      const parts = sums.flatMap((frames) => frames[place][group]);
      return parts.length > 0 ? explainedBy(addUp(parts)) : 0;
    });
    return { index, group: indexOfLeast(explained.map((variance) => -variance)) };
  });
}

/** The fit's exposures, with each streamed one's blur, motion, brightness and noise as the held ones' estimate shows them. */
export async function* measureStreamed(fit: ProbeFit, freedom: Freedom): AsyncGenerator<void, Exposure[]> {
  const { model, tiles, warmUp } = fit;
  const exposures = [...model.exposures];
  const streamed = streamedIndices(model);
  const evidence: FrameEvidence[] = [];
  for (let first = 0; first < streamed.length; first += BATCH) {
    yield;
    const batch = await inBestGroups(fit, streamed.slice(first, first + BATCH));
    for (const { index, group } of batch) exposures[index] = { ...exposures[index], group };
    evidence.push(...byFrame(await tiles.weighNewcomers(batch, warmUp.rule)));
  }
  // A reference that asks for no step leaves the others to follow the estimate.
  const order = [model.reference, ...streamed];
  const [, ...refitted] = refitFrames(
    { ...model, exposures: order.map((index) => exposures[index]), reference: 0 },
    [emptyFrameEvidence(), ...evidence],
    { ...freedom, movable: order.map((index) => freedom.movable[index]) },
    warmUp.precisions.noise,
  );
  for (const [place, index] of streamed.entries()) exposures[index] = refitted[place];
  return exposures;
}

/** What a fit learnt of the `held` exposures, among all the others, which are marked to stream. */
export function withStreamed(
  { model, correlation }: ProbeFit,
  whole: ImagingModel,
  held: readonly number[],
): ImagingModel {
  const learnt = new Map(held.map((index, place) => [index, model.exposures[place]]));
  const exposures = whole.exposures.map(
    (exposure, index): Exposure => learnt.get(index) ?? { ...exposure, isStreamed: true },
  );
  const joined = { ...model, exposures, reference: whole.reference };
  return { ...joined, exposures: withIndependence(joined, correlation) };
}
