import type { View } from '../../image/warp.ts';
import type { Exposure } from '../../model/exposure.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import { guideModel, withBlur } from '../../model/imaging-model.ts';
import { opticalBlur } from '../../model/optics/blur-shape.ts';
import { median, spreadOver } from '../../numeric/statistics.ts';
import type { Job } from '../../register/job.ts';
import { usedFrames } from '../../register/job.ts';
import { visibleBending } from '../../register/mesh/local-fit.ts';
import { EFFORTS } from '../../settings/presets.ts';
import type { Settings } from '../../settings/settings.ts';
import type { Executor } from '../executor.ts';
import { isLong } from '../frames/held-frames.ts';
import { toleratesCompactStencil } from '../initial-model.ts';
import { atShare } from '../progress-share.ts';
import { forFrames, referenceAlone } from './batches.ts';
import type { MotionChoice } from './choose-motion.ts';
import { findFlows } from './flows.ts';
import type { SharpEstimate } from './match-estimate.ts';
import { Meshes } from './meshes.ts';
import { estimateSharply } from './sharp-estimate.ts';
import { binFor } from './tasks.ts';
import { isTurbulent } from './turbulence.ts';

/** Frames that are looked at to see whether it is the air that bends them. */
const SURVEYED_FRAMES = 24;
/** In frame pixels. The reference's aliasing bends a first mesh by less than this. */
const SUSPECT_BENDING = 0.055;
/** Against the sharp estimate, a mesh that bends by less than this gains nothing. */
const REAL_BENDING = 0.045;
/** If most frames bend by less than this, the first estimate is rigid: a cautious one would not show rigid motion at its best. */
const SLIGHT_BENDING = 0.15;
/** Frames that each bend by this much in a way of their own seldom repeat one another's pixels. */
const SCATTERING = 0.25;
/** Past so many pixels, a trial at half the resolution clears most rigid stacks in a quarter of the time. */
const COARSELY_TRIED = 2 ** 17;
const SHORTEST_SIDE = 16;
/** The estimate that the frames are fitted to needs no more than the frames' own aliasing undone. */
const SCALE = 2;
/** On frames of more pixels, each knot has so many that aliasing and noise average out: the reference is estimate enough. */
const LARGE_FRAME = 2 ** 21;
/** More frames than these hardly improve the estimate. The others are fitted to it once it is finished. */
const LEADING_FRAMES = 47;
/** Further from the reference than these, a thing that moves has changed too much to add to it. */
const NEAREST_FRAMES = 32;
const LEAST_KEPT_BIN = 4;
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

/** A trial on a few frames, against the reference alone. */
async function* mayBend(
  meshes: Meshes,
  model: ImagingModel,
  tried: readonly number[],
  pool: Executor['pool'],
): AsyncGenerator<void, boolean> {
  // A mosaic's luminance has half of its resolution, and aliases with its colours.
  const pixel = model.exposures[0].frame.mosaic ? 2 : 1;
  async function* bendingIn(of: Meshes, coarseness: number): AsyncGenerator<void, number> {
    yield* of.start(tried, coarseness);
    return Math.max(...tried.map((index) => visibleBending(of.fitOf(index)))) / pixel;
  }
  const { width, height } = model.region;
  if (width * height > COARSELY_TRIED && (yield* bendingIn(new Meshes(model, pool), 2)) < REAL_BENDING) return false;
  return (yield* bendingIn(meshes, 1)) >= SUSPECT_BENDING;
}

async function* findView(
  meshes: Meshes,
  model: ImagingModel,
  others: readonly number[],
  wish: Settings['view'],
): AsyncGenerator<void, View> {
  if (wish !== 'auto') return wish;
  const surveyed = spreadOver(others, SURVEYED_FRAMES);
  yield* meshes.start(surveyed);
  const bent = surveyed.map((index) => ({
    homography: model.exposures[index].warp.homography,
    fit: meshes.fitOf(index),
  }));
  return isTurbulent(bent, model) ? 'average' : 'reference';
}

/** In their own order. */
function nearestTo(reference: number, others: readonly number[]): number[] {
  const byDistance = others.toSorted((first, second) => Math.abs(first - reference) - Math.abs(second - reference));
  return byDistance.slice(0, NEAREST_FRAMES).sort((first, second) => first - second);
}

/** The model with these exposures `binned`, where that takes little room. A bracket's are followed as each pair clips. */
async function* withBinnedFrames(
  model: ImagingModel,
  indices: readonly number[],
  pool: Executor['pool'],
): AsyncGenerator<void, ImagingModel> {
  if (binFor(model) < LEAST_KEPT_BIN || model.bracket) return model;
  const [alone, { exposures }] = [referenceAlone(model), model];
  const binned = yield* forFrames(pool, indices, (worker, index) => worker.binFrame(alone, exposures[index]));
  return { ...model, exposures: exposures.map((exposure, index) => ({ ...exposure, binned: binned.get(index) })) };
}

/** Whether few frames bend, and no part moves on its own in more than one. */
function isRigid(choices: readonly MotionChoice[]): boolean {
  const count = (kind: 'bends' | 'parts'): number => choices.filter((choice) => choice[kind]).length;
  return count('bends') < choices.length / 4 && count('parts') < Math.min(2, choices.length);
}

/** The model with a mesh for each frame that rigid motion does not predict as well. It yields the share that is done. */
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
  const isLarge = given.region.width * given.region.height > LARGE_FRAME;
  const scale = isLarge ? 1 : SCALE;
  let model = withBlur({ ...guideModel(given), scale }, { shapes: [opticalBlur(BLUR ** 2, scale)] });
  const nearest = nearestTo(model.reference, others);
  model = yield* atShare(0, withBinnedFrames(model, [model.reference, ...nearest], pool));
  const meshes = new Meshes(model, pool);
  const isForced = settings.motion === 'local' || settings.view === 'average';
  const maybeBent =
    isForced || (yield* atShare(0, mayBend(meshes, model, spreadOver(others, effort.triedFrames), pool)));

  // A subject that walks bends in ways that look like air.
  const wish = settings.view === 'auto' && job.alignment.subject ? 'reference' : settings.view;
  const view = maybeBent ? yield* atShare(0, findView(meshes, model, others, wish)) : 'reference';
  meshes.flows = yield* atShare(0.05, findFlows(model, pool, view === 'average' ? [] : nearest, effort.hurriesFlows));
  if (!maybeBent && meshes.flows.size === 0) return given;

  const started = new Set([...meshes.flows.keys(), ...meshes.fits.keys()]);
  const unstarted = others.filter((index) => !started.has(index));
  const wanted = view === 'average' && isLong(given, settings) ? SURVEYED_FRAMES : LEADING_FRAMES;
  const leading = [...started, ...spreadOver(unstarted, Math.max(0, wanted - started.size))].sort(
    (first, second) => first - second,
  );
  const later = others.filter((index) => !leading.includes(index));
  let passes = Math.ceil(effort.meshPasses / (isLarge ? 2 : 1));
  const isAlone = isLarge && view === 'reference' && passes === 1;
  const inEstimate = [model.reference, ...(isAlone ? [] : leading)].sort((first, second) => first - second);
  const estimateWith = (all: readonly Exposure[]): AsyncGenerator<void, SharpEstimate> => {
    const [exposures, reference] = [inEstimate.map((index) => all[index]), inEstimate.indexOf(model.reference)];
    return estimateSharply({ ...model, exposures, reference, view }, settings, executor);
  };
  yield* atShare(0.1, meshes.start([model.reference, ...leading]));
  const bending = median(leading.map((index) => visibleBending(meshes.fitOf(index))));
  const isSlight = bending < SLIGHT_BENDING;
  // Air spreads the frames' pixels evenly, even where their homographies are all alike.
  if (view === 'average' && bending > SCATTERING && toleratesCompactStencil(job))
    model = { ...model, solver: { ...model.solver, hasCompactStencil: true } };
  // Meshes that slip on a pattern look like air, and the average of their views would spoil every later estimate.
  if (!isForced && !isAlone && (isSlight || view === 'average')) {
    const estimate = yield* atShare(0.15, estimateWith(model.exposures));
    // The meshes lead to the reference's shape, which under air is not the estimate's.
    yield* atShare(0.2, meshes.refine(estimate));
    const judged = isSlight ? leading : spreadOver(leading, effort.triedFrames);
    if (isRigid(yield* atShare(0.25, meshes.choose(judged, estimate)))) return given;
    yield* atShare(0.3, meshes.adoptChoices());
  }
  if (view === 'average') await meshes.settleView(view);
  for (let pass = 1; pass <= passes; pass++) {
    const share = (part: number): number => (pass + part) / (passes + 1);
    const estimate = yield* atShare(share(0), estimateWith(meshes.exposuresIn(view)));
    yield* atShare(share(0.4), meshes.refine(estimate));
    if (isRigid(yield* atShare(share(0.6), meshes.choose(leading, estimate))) && !isForced) return given;
    const isCoarse = isLong(given, settings) && meshes.areSmooth();
    if (isCoarse && view === 'average') passes = pass;
    if (pass === passes) yield* atShare(share(0.8), meshes.join(later, estimate, view, isCoarse ? 2 : 1));
    await meshes.settleView(view);
    if (view === 'reference') yield* atShare(share(0.9), meshes.adoptChoices());
  }
  // In the reference's view the compact stencil must leave that frame out, and then pays only where memory is the limit.
  const solver = {
    ...given.solver,
    hasCompactStencil: model.solver.hasCompactStencil && (view === 'average' || isLarge),
  };
  const exposures = meshes.exposuresIn(view).map(({ binned: _, ...exposure }) => exposure);
  return { ...given, exposures, view, motionVariance: meshes.varianceIn(view), solver };
}
