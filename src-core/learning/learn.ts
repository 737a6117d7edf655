import { guideOnly } from '../data/colours.ts';
import type { Pool } from '../numeric/pool.ts';
import { median } from '../numeric/statistics.ts';
import type { Optics } from '../optics/optics.ts';
import type { BlurEvidence } from '../posterior/blur-evidence.ts';
import type { Job } from '../registration/job.ts';
import { usedFrames } from '../registration/job.ts';
import { EFFORTS } from '../settings/presets.ts';
import type { Scene } from '../tiles/scene.ts';
import { withOptics } from '../tiles/scene.ts';
import type { TileTasks } from '../tiles/tasks.ts';
import { chosenBlur } from './blur/given-blur.ts';
import { SharedBlur } from './blur/shared-blur.ts';
import { atShare } from './progress-share.ts';
import type { Freedom } from './refit-frames.ts';
import { Study } from './study.ts';

export interface Learnt {
  readonly scene: Scene;
  /** How far the prior spreads the data in a typical probe's smoothest parts, in output pixels. */
  readonly smoothing: number;
  /** See `ChannelWarmUp`. */
  readonly discord: number | null;
}

/** The search may go on this many times longer than planned while it has not settled. */
const PATIENCE = 4;
/** More sharing than this is of motion that was not followed, for which the frames already count less. */
const MOST_SHARING = 0.35;

function freedomOf(job: Job, { exposures }: Scene): Freedom | null {
  const isLocal = exposures.some(({ warp }) => warp.mesh);
  const movable = usedFrames(job).map((index) => !isLocal && !job.alignment.frames[index].given);
  const photometric = job.settings.outliers === 'on';
  const isFree = movable.length > 1 && (photometric || movable.includes(true));
  return isFree ? { model: job.alignment.model, movable, photometric } : null;
}

/** Groups the frames by their blur, if it differs. It returns a study of the groups, which has had its first rounds. */
async function* groupFrames(
  first: Study,
  job: Job,
  pool: Pool<TileTasks>,
  weighsBlur: boolean,
): AsyncGenerator<void, Study> {
  const { regroupings, blurGroups } = EFFORTS[job.settings.preset];
  let study = first;
  for (let pass = 0; pass < regroupings; pass++) {
    const scene = await study.regrouped(blurGroups);
    if (pass === 0 && scene.softenings.length === 1) break;
    study = await Study.open(pool, withOptics(scene, scene.optics as Optics), job.settings);
    yield* study.improve(weighsBlur);
  }
  return study;
}

/**
 * Learns what all tiles must share, on a few small ones: the blur, and each frame's motion, brightness, noise and own
 * blur. It works under the edge-weighted prior, since the others bias the blur low. It yields the share that is done.
 */
export async function* learn(job: Job, given: Scene, pool: Pool<TileTasks>): AsyncGenerator<number, Learnt> {
  const { settings } = job;
  const { kind } = chosenBlur(job);
  // A Gaussian that was given is checked against the search.
  const searches = kind === 'auto' || (kind === 'gaussian' && given.prior === 'adaptive');
  const freedom = freedomOf(job, given);
  if (!searches && !freedom) return { scene: given, smoothing: 0, discord: null };

  const effort = EFFORTS[settings.preset];
  const blur = new SharedBlur();
  const { search } = blur;
  const plain: Scene = { ...given, colours: guideOnly(given.colours), prior: 'edges', periodic: false, fourier: false };
  let study = await Study.open(pool, searches ? withOptics(plain, blur.trial) : plain, settings);

  async function* takeTrial(trial: number): AsyncGenerator<void, void> {
    yield* searches ? blur.try(study) : study.improve(false);
    if (trial === 1 && freedom?.photometric && given.optics) study = yield* groupFrames(study, job, pool, searches);
    if (trial === 1 && kind === 'auto') yield* blur.findShape(study, job);
    const evidence = study.warmUp.totals as BlurEvidence;
    if (searches) search.learn(trial === 2 && kind === 'auto' ? yield* blur.findPixel(study, evidence) : evidence);
    if (freedom && trial <= effort.refits) yield* study.refit(freedom, freedom.photometric && trial === 1);
  }

  const trials = searches ? effort.trials : effort.refits + 1;
  for (let trial = 1; trial <= trials * (searches && !search.settled ? PATIENCE : 1); trial++) {
    yield* atShare(Math.min(1, (trial - 1) / trials), takeTrial(trial));
  }

  const { exposures, softenings, noiseLaw } = study.scene;
  const { optics, doubt } = kind === 'auto' ? await blur.conclude(study) : { optics: given.optics, doubt: 0 };
  const scene = {
    ...given,
    exposures,
    softenings,
    noiseLaw,
    sharing: Math.min(MOST_SHARING, study.sharing.inTime + study.sharing.inSpace),
    apparentBlur: searches ? search.variance : null,
    blurDoubt: doubt * given.scale ** 2,
  };
  const smoothing = median(await study.tiles.call('smoothingLength'));
  return { scene: optics ? withOptics(scene, optics, blur.pixel) : scene, discord: study.warmUp.discord, smoothing };
}
