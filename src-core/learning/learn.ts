import { guideOnly } from '../data/colours.ts';
import type { Pool } from '../numeric/pool.ts';
import { median } from '../numeric/statistics.ts';
import { opticalBlur, type PixelShape } from '../optics/blur-taps.ts';
import type { BlurEvidence } from '../posterior/blur-evidence.ts';
import type { Job } from '../registration/job.ts';
import { usedFrames } from '../registration/job.ts';
import { bunching, subPixelPhases } from '../registration/phases.ts';
import { EFFORTS } from '../settings/presets.ts';
import { parseBlur } from '../settings/values.ts';
import type { Scene } from '../tiles/scene.ts';
import type { TileTasks } from '../tiles/tasks.ts';
import { addUp, TileGroup } from '../tiles/tile-group.ts';
import { ChannelWarmUp } from '../tiles/warm-up.ts';
import { BlurSearch } from './blur-search.ts';
import { type ApparentBlur, inferOptics, withSoftness } from './optics.ts';
import { chooseProbes } from './probes.ts';
import { type Freedom, refitFrames } from './refit-frames.ts';

export interface Learnt {
  readonly scene: Scene;
  /** How far the prior spreads the data in a typical probe's smoothest parts, in output pixels. */
  readonly smoothing: number;
  /** See `ChannelWarmUp`. */
  readonly discord: number | null;
}

/** Rounds before the first trial, by which outliers are found and the prior has begun to adapt. */
const OPENING_ROUNDS = 2;
const ROUNDS_PER_TRIAL = 2;
const STEPS = { meanSteps: 3, drawSteps: 2 };
/** The search may go on this many times longer than planned while it has not settled. */
const PATIENCE = 4;
/** A square pixel's blind frequency lies inside the output's band from this scale on. */
const LEAST_SCALE_FOR_SHAPE = 3;
/** The soft pixel must explain this much more of the frames, as a ratio of noise variances, to be preferred. */
const SHAPE_MARGIN = 1.04;

function freedomOf(job: Job): Freedom | null {
  const movable = usedFrames(job).map((index) => !job.alignment.frames[index].given);
  const photometric = job.settings.outliers === 'on';
  const isFree = movable.length > 1 && (photometric || movable.includes(true));
  return isFree ? { model: job.alignment.model, movable, photometric } : null;
}

/** The scene with the blur that the apparent one implies. */
function withBlur(job: Job, scene: Scene, apparent: ApparentBlur, pixel: PixelShape): Scene {
  const { scale } = scene;
  const found = job.settings.psf === 'auto' ? inferOptics(apparent, scale) : null;
  const optics = found ? opticalBlur(found.variance, scale, pixel) : scene.blurs[0];
  const blur =
    optics.kind === 'separable' && scene.prior === 'adaptive' ? withSoftness(optics, apparent, scale) : optics;
  return { ...scene, blurs: [blur], apparentBlur: apparent.variance, blurDoubt: (found?.doubt ?? 0) * scale ** 2 };
}

/**
 * Learns what all tiles must share, on a few small ones: the blur, and each frame's motion, brightness and noise.
 * It always works under the adaptive prior, since the others bias the blur low. It yields the share that is done.
 */
export async function* learn(job: Job, given: Scene, pool: Pool<TileTasks>): AsyncGenerator<number, Learnt> {
  const { settings } = job;
  const { kind } = parseBlur(settings.psf);
  const searches = kind === 'auto' || (kind === 'gaussian' && given.prior === 'adaptive');
  const freedom = freedomOf(job);
  if (!searches && !freedom) return { scene: given, smoothing: 0, discord: null };

  const effort = EFFORTS[settings.preset];
  const search = new BlurSearch();
  let pixel: PixelShape = 'square';
  let share = 0;
  const blurs = searches ? [opticalBlur(search.variance, given.scale)] : given.blurs;
  let scene: Scene = {
    ...given,
    blurs,
    colours: guideOnly(given.colours),
    prior: 'adaptive',
    periodic: false,
    fourier: false,
  };
  const group = await TileGroup.open(pool, scene, chooseProbes(scene, effort.probePixels), 1);
  const warmUp = await ChannelWarmUp.begin(group, scene, settings, 0);

  async function* tryBlur(rounds: number): AsyncGenerator<number, void> {
    if (searches) await group.call('setBlurs', [opticalBlur(search.variance, given.scale, pixel)]);
    for (let left = rounds; left > 0; left--) {
      yield share;
      const weigh = left === 1 || warmUp.rounds.length < OPENING_ROUNDS;
      await warmUp.step({ ...STEPS, weigh, adapt: true, survey: searches && left === 1 ? 'blur' : undefined });
    }
  }

  for (let trial = 1; trial <= effort.trials * (searches && !search.settled ? PATIENCE : 1); trial++) {
    share = Math.min(1, (trial - 1) / effort.trials);
    yield* tryBlur(ROUNDS_PER_TRIAL + (trial === 1 ? OPENING_ROUNDS : 0));
    let evidence = warmUp.totals as BlurEvidence;
    if (trial === 2 && kind === 'auto' && given.scale >= LEAST_SCALE_FOR_SHAPE) {
      const underSquare = warmUp.precisions.noise;
      pixel = 'soft';
      yield* tryBlur(ROUNDS_PER_TRIAL);
      if (warmUp.precisions.noise > SHAPE_MARGIN * underSquare) evidence = warmUp.totals as BlurEvidence;
      else pixel = 'square';
    }
    if (searches) search.learn(evidence);
    if (freedom && trial <= effort.refits) {
      const tiles = await group.call('weighFrames');
      const frames = scene.exposures.map((_, index) => addUp(tiles.map((each) => each[index])));
      scene = { ...scene, exposures: refitFrames(scene, frames, freedom, warmUp.precisions.noise) };
      await group.call('setExposures', scene.exposures, warmUp.rule);
    }
  }

  const smoothing = median(await group.call('smoothingLength'));
  const phases = subPixelPhases(job.alignment, job.stack.frames[0]);
  const { variance, flatness, roughness } = search;
  const { discord } = warmUp;
  const apparent = {
    variance,
    flatness,
    roughness,
    discord: discord ?? 1,
    bunching: bunching(phases, 'x') * bunching(phases, 'y'),
  };
  const learnt = { ...given, exposures: scene.exposures };
  return {
    scene: searches ? withBlur(job, learnt, apparent, pixel) : learnt,
    discord,
    smoothing,
  };
}
