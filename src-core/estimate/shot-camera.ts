// What is learnt once for a shot. If each of its frames found these for itself, their small differences would flicker.

import type { ImagingModel } from '../model/imaging-model.ts';
import { guideModel, withNoise } from '../model/imaging-model.ts';
import type { Sky } from '../model/stars/sky.ts';
import type { Job } from '../register/job.ts';
import { EFFORTS } from '../settings/presets.ts';
import type { Settings } from '../settings/settings.ts';
import type { CameraEstimate } from './estimate-camera.ts';
import { freedomOf } from './estimate-camera.ts';
import type { Executor } from './executor.ts';
import { estimateMotion } from './motion/estimate-motion.ts';
import type { ResidualCorrelation } from './noise/independence.ts';
import { withIndependence } from './noise/independence.ts';
import { ProbeFit } from './probe-fit.ts';
import { atShare } from './progress-share.ts';
import type { HalvesCheck } from './resolution/check-halves.ts';
import { estimateSky } from './sky/estimate-sky.ts';

/** It holds no frame. */
export interface ShotCamera
  extends Pick<ImagingModel, 'units' | 'colours' | 'blur' | 'noise' | 'view' | 'prior' | 'solver'> {
  readonly smoothing: number;
  readonly correlation: ResidualCorrelation;
  readonly halves: HalvesCheck;
  /** Whether the frames bend, or parts of them move on their own. */
  readonly hasLocalMotion: boolean;
  /** How a star field's stars are drawn. Null for any other scene. */
  readonly stars: Pick<Sky, 'drawnSigma'> | null;
}

/** The share of a window's learning that is done when its frames are corrected. */
const CORRECTING_BEGINS = 0.7;

export function shotCameraOf({ model, smoothing, correlation }: CameraEstimate, halves: HalvesCheck): ShotCamera {
  const { units, colours, blur, noise, view, prior, solver, sky } = model;
  return {
    ...{ units, colours, blur, noise, view, prior, solver, smoothing, halves },
    correlation: correlation ?? { inTime: 0, inSpace: 0 },
    hasLocalMotion: model.motionVariance !== null,
    stars: sky && { drawnSigma: sky.drawnSigma },
  };
}

/** The settings with the shot's answers in place of `auto`. Motion stays free in a rigid shot, where something may enter. */
export function settingsUnder(settings: Settings, { view, hasLocalMotion, stars }: ShotCamera): Settings {
  return {
    ...settings,
    view,
    motion: hasLocalMotion ? 'local' : settings.motion,
    // A cloud must not end the run.
    stars: stars ? 'auto' : 'off',
  };
}

/** A window's first model under the shot's camera. What is clipped, and a lone frame's noise, stay its own. */
export function withCamera(own: ImagingModel, { units, colours, blur, noise, solver }: ShotCamera): ImagingModel {
  return {
    ...own,
    units: { ...units, clip: own.units.clip },
    colours,
    blur,
    noise: { ...noise, least: Math.max(noise.least, (own.noise.least * own.units.unit) / units.unit) },
    solver: { ...own.solver, hasCompactStencil: own.solver.hasCompactStencil && solver.hasCompactStencil },
  };
}

async function* correctFrames(job: Job, model: ImagingModel, executor: Executor): AsyncGenerator<void, ImagingModel> {
  const freedom = freedomOf(job);
  if (!freedom) return model;
  const fit = await ProbeFit.open(executor, guideModel(model), job.settings);
  for (let pass = 0; pass < EFFORTS[job.settings.preset].refits; pass++) {
    yield* fit.improve(false);
    await fit.correct(freedom);
  }
  return { ...model, exposures: fit.model.exposures };
}

/** All that one window must find for itself: its stars, or its frames' motion and brightness. It yields the share done. */
export async function* estimateWindow(
  job: Job,
  given: ImagingModel,
  camera: ShotCamera,
  executor: Executor,
): AsyncGenerator<number, ImagingModel> {
  if (camera.stars && job.alignment.isSky) {
    const found = yield* estimateSky(job, given, executor.pool);
    const sky = found.sky && { ...found.sky, ...camera.stars };
    if (sky) return withNoise({ ...found, sky, blur: camera.blur, prior: camera.prior }, { law: camera.noise.law });
  }
  const bent = yield* estimateMotion(job, given, executor);
  const weighed = { ...bent, exposures: withIndependence(bent, camera.correlation) };
  return yield* atShare(CORRECTING_BEGINS, correctFrames(job, weighed, executor));
}
