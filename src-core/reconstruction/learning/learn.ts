import type { BlurEvidence } from '../../model/blur-evidence.ts';
import type { Pool } from '../../pool.ts';
import { guideOnly } from '../colours.ts';
import { EFFORTS } from '../effort.ts';
import type { Job } from '../job.ts';
import type { Milestone } from '../preparation.ts';
import { opticalBlur, type Scene, usedFrames } from '../scene.ts';
import { parseBlur } from '../settings.ts';
import { addUp, TileGroup } from '../tile-group.ts';
import { ChannelWarmUp } from '../warm-up.ts';
import type { WorkerTasks } from '../worker-tasks.ts';
import { BlurSearch, inferOptics, withSoftness } from './blur-search.ts';
import { chooseProbes } from './probes.ts';
import { type Freedom, refitFrames } from './refit-frames.ts';

export interface Learnt {
  readonly scene: Scene;
  /** How far the prior spreads the data in a typical probe's smoothest parts, in output pixels. */
  readonly smoothing: number;
}

const T = (globalThis as any).process.env;
/** Rounds before the first trial, by which outliers are found and the prior has begun to adapt. */
const OPENING_ROUNDS = +(T.OR ?? 2);
const ROUNDS_PER_TRIAL = +(T.RT ?? 2);
/** The search may go on this many times longer than planned while it has not settled. */
const PATIENCE = 3;

function freedomOf(job: Job): Freedom | null {
  const movable = usedFrames(job).map((index) => !job.alignment.frames[index].given);
  const photometric = job.settings.outliers === 'on';
  return movable.length > 1 && (photometric || movable.includes(true))
    ? { model: job.alignment.model, movable, photometric }
    : null;
}

/** The scene with the blur that an apparent variance implies. */
function withBlur(job: Job, scene: Scene, search: BlurSearch): Scene {
  const { scale } = scene;
  const found = job.settings.psf === 'auto' ? inferOptics(search, scale) : null;
  const optics = found ? opticalBlur(Math.sqrt(found.variance), scale) : scene.blur;
  const blur =
    optics.kind === 'separable' && scene.prior === 'adaptive' ? withSoftness(optics, search.variance, scale) : optics;
  return { ...scene, blur, blurDoubt: (found?.doubt ?? 0) * scale ** 2 * +(T.BD ?? 1) };
}

/**
 * Learns what all tiles must share, on a few small ones: the blur, and each frame's motion, brightness and noise.
 * It always works under the adaptive prior, since the others bias the blur low.
 */
export async function* learn(job: Job, given: Scene, pool: Pool<WorkerTasks>): AsyncGenerator<Milestone, Learnt> {
  const { settings } = job;
  const { kind } = parseBlur(settings.psf);
  const searches = kind === 'auto' || (kind === 'gaussian' && given.prior === 'adaptive');
  const freedom = freedomOf(job);
  if (!searches && !freedom) return { scene: given, smoothing: 0 };

  const effort = EFFORTS[settings.preset];
  const search = new BlurSearch();
  const trialBlur = (): ReturnType<typeof opticalBlur> => opticalBlur(Math.sqrt(search.variance), given.scale);
  const blur = searches ? trialBlur() : given.blur;
  let scene: Scene = {
    ...given,
    blur,
    colours: guideOnly(given.colours),
    prior: 'adaptive',
    periodic: false,
    fourier: false,
  };
  const group = await TileGroup.open(pool, scene, chooseProbes(scene, effort.probePixels), 1);
  const warmUp = await ChannelWarmUp.begin(group, scene, settings, 0);

  for (let trial = 1; trial <= effort.trials * (searches && !search.settled ? PATIENCE : 1); trial++) {
    for (let left = ROUNDS_PER_TRIAL + (trial === 1 ? OPENING_ROUNDS : 0); left > 0; left--) {
      yield { stage: 'learning', share: Math.min(1, (trial - 1) / effort.trials) };
      await warmUp.step(
        { meanSteps: +(T.LM ?? 3), drawSteps: +(T.LD ?? 2) },
        searches && left === 1 ? 'blur' : undefined,
      );
    }
    if (searches) search.learn(warmUp.totals as BlurEvidence);
    if (freedom && trial <= effort.refits) {
      const tiles = await group.call('weighFrames');
      const evidence = scene.exposures.map((_, index) => addUp(tiles.map((frames) => frames[index])));
      scene = { ...scene, exposures: refitFrames(scene, evidence, freedom, warmUp.precisions.noise) };
      await group.call('setExposures', scene.exposures, warmUp.rule);
    }
    if (T.DB) console.error('apparent', Math.sqrt(search.variance).toFixed(3));
    if (searches) await group.call('setBlur', trialBlur());
  }

  const lengths = (await group.call('smoothingLength')).sort((a, b) => a - b);
  const learnt = { ...given, exposures: scene.exposures };
  return { scene: searches ? withBlur(job, learnt, search) : learnt, smoothing: lengths[lengths.length >> 1] };
}
