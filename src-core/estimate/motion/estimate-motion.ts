import type { View } from '../../image/warp.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import { guideModel, withBlur } from '../../model/imaging-model.ts';
import { opticalBlur } from '../../model/optics/blur-shape.ts';
import { quantile, spreadOver } from '../../numeric/statistics.ts';
import type { Job } from '../../register/job.ts';
import { usedFrames } from '../../register/job.ts';
import { visibleBending } from '../../register/mesh/local-fit.ts';
import { EFFORTS } from '../../settings/presets.ts';
import type { Executor } from '../executor.ts';
import { atShare } from '../progress-share.ts';
import { Meshes } from './meshes.ts';
import { estimateSharply } from './sharp-estimate.ts';
import { isTurbulent } from './turbulence.ts';

/** Frames that are looked at to see whether it is the air that bends them. */
const SURVEYED_FRAMES = 12;
/** In frame pixels. The reference's aliasing bends a first mesh by less than this. */
const SUSPECT_BENDING = 0.055;
/** Against the sharp estimate, a mesh that bends by less than this gains nothing. */
const REAL_BENDING = 0.045;
/** Past so many pixels, a trial at half the resolution clears most rigid stacks in a quarter of the time. */
const COARSELY_TRIED = 2 ** 17;
const SHORTEST_SIDE = 16;
/** The estimate that the frames are fitted to needs no more than the frames' own aliasing undone. */
const SCALE = 2;
/** On frames of more pixels, each knot has so many that aliasing and noise average out: the reference is estimate enough. */
const LARGE_FRAME = 2 ** 21;
/** More frames than these hardly improve the estimate. The others are fitted to it once it is finished. */
const LEADING_FRAMES = 47;
const BLUR = 0.3;

/** The exposures that may have a mesh, besides the reference. Motion that the user gave stays as it is. */
function bendable(job: Job, model: ImagingModel): number[] {
  const { motion, sampler } = job.settings;
  const { width, height } = job.stack.frames[0];
  const isWanted = motion === 'local' || (motion === 'auto' && model.noise.robust);
  if (!isWanted || model.periodic || sampler === 'fourier' || Math.min(width, height) < SHORTEST_SIDE) return [];
  return usedFrames(job).flatMap((frame, index) =>
    job.alignment.frames[frame].given || index === model.reference ? [] : [index],
  );
}

/** The scene with a mesh for each frame, if they bend or the settings insist. It yields the share that is done. */
export async function* estimateMotion(
  job: Job,
  given: ImagingModel,
  executor: Executor,
): AsyncGenerator<number, ImagingModel> {
  const { settings } = job;
  const { pool } = executor;
  const others = bendable(job, given);
  if (others.length === 0) return given;
  const effort = EFFORTS[settings.preset];
  const leading = spreadOver(others, LEADING_FRAMES);
  const later = new Set(others.filter((index) => !leading.includes(index)));
  const pixels = given.region.width * given.region.height;
  const isLarge = pixels > LARGE_FRAME;
  const scale = isLarge ? 1 : SCALE;
  const model = withBlur({ ...guideModel(given), scale }, { shapes: [opticalBlur(BLUR ** 2, scale)] });
  const meshes = new Meshes(model, pool);
  const isForced = settings.motion === 'local' || settings.view === 'average';
  // A mosaic's luminance has half of its resolution, and aliases with its colours.
  const pixel = job.stack.frames[0].mosaic ? 2 : 1;
  const bendingOf = (indices: readonly number[], of: Meshes = meshes): number[] =>
    indices.map((index) => visibleBending(of.fitOf(index)) / pixel);

  const tried = spreadOver(leading, effort.triedFrames);
  if (!isForced && pixels > COARSELY_TRIED) {
    const coarse = new Meshes(model, pool);
    yield* atShare(0, coarse.start(tried, 2));
    if (Math.max(...bendingOf(tried, coarse)) < REAL_BENDING) return given;
  }
  yield* atShare(0, meshes.start(tried));
  if (!isForced && Math.max(...bendingOf(tried)) < SUSPECT_BENDING) return given;
  yield* atShare(0.05, meshes.start([model.reference, ...leading]));
  const surveyed = spreadOver(leading, SURVEYED_FRAMES).map((index) => ({
    homography: model.exposures[index].warp.homography,
    fit: meshes.fitOf(index),
  }));
  const chosen = (): View => (isTurbulent(surveyed, model) ? 'average' : 'reference');
  const view = settings.view === 'auto' ? chosen() : settings.view;
  if (view === 'average') await meshes.settleView(view);

  const passes = Math.ceil(effort.meshPasses / (isLarge ? 2 : 1));
  const isAlone = isLarge && view === 'reference' && passes === 1;
  for (let pass = 1; pass <= passes; pass++) {
    const all = meshes.exposuresIn(view);
    const exposures = all.filter((_, index) => (isAlone ? index === model.reference : !later.has(index)));
    const estimate = yield* atShare(
      pass / (passes + 1),
      estimateSharply(
        { ...model, exposures, reference: exposures.indexOf(all[model.reference]), view },
        settings,
        executor,
      ),
    );
    yield* atShare((pass + 0.5) / (passes + 1), meshes.refine(estimate));
    if (!isForced && quantile(bendingOf(leading), 0.75) < REAL_BENDING) return given;
    if (pass === passes) yield* atShare((pass + 0.75) / (passes + 1), meshes.join([...later], estimate, view));
    await meshes.settleView(view);
  }
  return { ...given, exposures: meshes.exposuresIn(view), view, motionVariance: meshes.varianceIn(view) };
}
