import { meanStepsFor } from '../../infer/round.ts';
import { ChannelWarmUp } from '../../infer/warm-up.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import { EFFORTS } from '../../settings/presets.ts';
import type { Settings } from '../../settings/settings.ts';
import type { Executor } from '../executor.ts';
import type { SharpEstimate } from './match-estimate.ts';

/** Whether each round learns the weights. */
const WEIGHINGS = [true, true, true, false];
/** A lone frame has no others to disagree with. Its first round only makes the estimate that shows its hot pixels. */
const LONE_WEIGHINGS = [false, true, false];
const STEPS = { meanSteps: 3, drawSteps: 1 };

/** A quick posterior mean over the whole region. It yields between steps, so that a run can pause or stop. */
export async function* estimateSharply(
  model: ImagingModel,
  settings: Settings,
  executor: Executor,
): AsyncGenerator<void, SharpEstimate> {
  const probes = await executor.openProbes(model, EFFORTS[settings.preset].probePixels, 'motion');
  const warmUp = await ChannelWarmUp.begin(probes.each, model, settings, 0);
  for (const [round, learns] of (model.exposures.length > 1 ? WEIGHINGS : LONE_WEIGHINGS).entries()) {
    yield;
    // In the average view all frames make the first mean, so its outliers are found at once.
    const weigh = learns && (round === 0 || model.view === 'reference');
    await warmUp.step({ ...STEPS, meanSteps: meanStepsFor(model, STEPS.meanSteps), weigh, adapt: learns });
  }
  return yield* probes.solveEverywhere(warmUp.rounds);
}
