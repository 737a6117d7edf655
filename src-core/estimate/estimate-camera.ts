import type { BlurEvidence } from '../infer/blur-evidence.ts';
import { residualNoise } from '../infer/hyperparameters.ts';
import { cautionFor, isCautious } from '../model/caution.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { guideModel, withBlur, withNoise, withOptics } from '../model/imaging-model.ts';
import type { Optics } from '../model/optics/optics.ts';
import { traitsOf } from '../model/prior/priors.ts';
import { median } from '../numeric/statistics.ts';
import type { Job } from '../register/job.ts';
import { usedFrames } from '../register/job.ts';
import { EFFORTS } from '../settings/presets.ts';
import { withFoundBlur, withGivenBlur, withoutImitation } from './blur/choose-blur.ts';
import { chosenBlur } from './blur/given-blur.ts';
import { type BlurFindings, SharedBlur } from './blur/shared-blur.ts';
import type { Executor } from './executor.ts';
import { chooseHeld, heldAlone } from './frames/held-frames.ts';
import type { Freedom } from './frames/refit-frames.ts';
import { measureStreamed, withStreamed } from './frames/streamed.ts';
import type { ResidualCorrelation } from './noise/independence.ts';
import { ProbeFit } from './probe-fit.ts';
import { atShare } from './progress-share.ts';

export interface CameraEstimate {
  readonly model: ImagingModel;
  /** How far the prior spreads the data in a typical probe's smoothest parts, in output pixels. */
  readonly smoothing: number;
  /** What the blur was chosen from, unless it was given. */
  readonly findings?: BlurFindings;
  readonly correlation?: ResidualCorrelation;
}

/** The search may go on this many times longer than planned while it has not settled. */
const PATIENCE = 4;
/** More correlation than this is of motion that was not followed, for which the frames already count less. */
const MOST_CORRELATION = 0.35;

export function freedomOf(job: Job): Freedom | null {
  const movable = usedFrames(job).map((index) => !job.alignment.frames[index].given);
  const photometric = job.settings.outliers === 'on';
  const isFree = movable.length > 1 && (photometric || movable.includes(true));
  return isFree ? { model: job.alignment.model, movable, photometric } : null;
}

/** Groups the frames by their blur, if it differs. It returns a fit of the groups, which has had its first rounds. */
async function* groupFrames(
  first: ProbeFit,
  job: Job,
  executor: Executor,
  weighsBlur: boolean,
): AsyncGenerator<void, ProbeFit> {
  const { regroupings, blurGroups } = EFFORTS[job.settings.preset];
  let fit = first;
  for (let pass = 0; pass < regroupings; pass++) {
    const model = await fit.regrouped(blurGroups);
    if (pass === 0 && model.blur.softenings.length === 1) break;
    fit = await ProbeFit.open(executor, withOptics(model, model.blur.optics as Optics), job.settings);
    yield* fit.improve(weighsBlur);
  }
  return fit;
}

/**
 * Learns what all tiles must share, on a few small ones: the blur, and each frame's motion, brightness, noise and own
 * blur, unless all are to have `oneBlur`. It yields the share that is done.
 */
export async function* estimateCamera(
  job: Job,
  given: ImagingModel,
  executor: Executor,
  oneBlur: boolean = false,
): AsyncGenerator<number, CameraEstimate> {
  const { settings } = job;
  const { kind } = chosenBlur(job);
  // Under round optics that were given, the search still finds how soft the scene is.
  const searches = kind === 'auto' || ((kind === 'gaussian' || kind === 'airy') && traitsOf(given).isLearnt);
  const freedom = freedomOf(job);
  if (!searches && !freedom) return { model: given, smoothing: 0 };

  // As in the warm-up, fewer steps would leave a bracket's highlights unsolved, and that would pass for noise.
  const effort = EFFORTS[given.bracket && settings.preset === 'fast' ? 'balanced' : settings.preset];
  const blur = new SharedBlur();
  const { search } = blur;
  const held = chooseHeld(given, settings);
  const streams = held.length < given.exposures.length;
  const plain = guideModel(heldAlone(given, held));
  let fit = await ProbeFit.open(executor, searches ? withOptics(plain, blur.trial) : plain, settings);

  async function reopen(model: ImagingModel): Promise<void> {
    const { correlation } = fit;
    fit = await ProbeFit.open(executor, model, settings);
    fit.correlation = correlation;
  }

  async function* takeTrial(trial: number): AsyncGenerator<void, void> {
    if (streams && freedom && trial === effort.refits + 1) {
      await reopen(withStreamed(fit, given, held));
      yield* fit.improve(false);
      // The noise of a few frames would hide some of the blur that all of them show.
      await fit.admit(yield* measureStreamed(fit, freedom));
    }
    yield* searches ? blur.try(fit) : fit.improve(false);
    if (trial === 1 && freedom?.photometric && given.blur.optics && !oneBlur)
      fit = yield* groupFrames(fit, job, executor, searches);
    if (trial === 1 && kind === 'auto') yield* blur.findShape(fit, job);
    const evidence = fit.warmUp.totals as BlurEvidence;
    if (searches) search.learn(trial === 2 && kind === 'auto' ? yield* blur.findPixel(fit, evidence) : evidence);
    if (!freedom || trial > effort.refits) return;
    const movable = held.map((index) => freedom.movable[index]);
    yield* fit.refit({ ...freedom, movable }, freedom.photometric && trial === 1);
    if (trial > 1 || !isCautious(fit.model)) return;
    const caution = cautionFor(fit.correlation.inTime + fit.correlation.inSpace);
    // More caution than the residuals call for would distrust plain noise, and what it left would pass for less noise.
    if (caution !== 1) await reopen(withNoise(fit.model, { caution }));
  }

  const trials = searches ? effort.trials : effort.refits + 1;
  for (let trial = 1; trial <= trials * (searches && !search.settled ? PATIENCE : 1); trial++) {
    yield* atShare(Math.min(1, (trial - 1) / trials), takeTrial(trial));
  }

  const {
    exposures,
    noise,
    blur: { softenings },
  } = fit.model;
  const findings = searches ? withoutImitation(await blur.conclude(fit)) : null;
  const shared = fit.correlation.inTime + fit.correlation.inSpace;
  const expected = residualNoise(fit.warmUp.precisions, fit.warmUp.totals);
  const learnt = {
    ...withBlur(given, { softenings }),
    exposures,
    noise: {
      ...noise,
      expected,
      caution: cautionFor(shared),
      residualCorrelation: Math.min(MOST_CORRELATION, shared),
    },
  };
  const { optics } = given.blur;
  const smoothing = median(await fit.tiles.smoothingLength());
  const { correlation } = fit;
  if (findings && kind === 'auto') return { model: withFoundBlur(learnt, findings), smoothing, findings, correlation };
  return { model: optics ? withGivenBlur(learnt, optics, findings) : learnt, smoothing, correlation };
}
