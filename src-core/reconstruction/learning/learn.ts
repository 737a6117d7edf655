import type { SeparableShape } from '../../model/blur-taps.ts';
import type { Pool } from '../../pool.ts';
import { guideOnly } from '../colours.ts';
import { EFFORTS } from '../effort.ts';
import type { Job } from '../job.ts';
import type { Milestone } from '../preparation.ts';
import { opticalBlur, type Scene, usedFrames } from '../scene.ts';
import { addUp, TileGroup } from '../tile-group.ts';
import { ChannelWarmUp } from '../warm-up.ts';
import type { WorkerTasks } from '../worker-tasks.ts';
import { chooseProbes } from './probes.ts';
import { refitFrames } from './refit-frames.ts';

const T = (globalThis as any).process.env;
export interface Learnt {
  readonly scene: Scene;
  /** How far the prior spreads the data in the smoothest probe, in output pixels. */
  readonly smoothing: number;
}

export async function* learn(job: Job, given: Scene, pool: Pool<WorkerTasks>): AsyncGenerator<Milestone, Learnt> {
  const { settings, alignment } = job;
  const effort = EFFORTS[settings.preset];
  const freedom = {
    model: alignment.model,
    movable: usedFrames(job).map((index) => !alignment.frames[index].given),
    photometric: settings.outliers === 'on',
  };
  const refits = given.exposures.length > 1 && (freedom.photometric || freedom.movable.includes(true));
  if (!refits && settings.psf !== 'auto') return { scene: given, smoothing: 0 };
  let scene: Scene = {
    ...given,
    colours: guideOnly(given.colours),
    prior: 'adaptive',
    periodic: false,
    fourier: false,
  };
  const group = await TileGroup.open(pool, scene, chooseProbes(scene, effort.probePixels), 1);
  const warmUp = await ChannelWarmUp.begin(group, scene, settings, 0);
  for (let round = 0; round < +(T.LR ?? 7); round++) {
    yield { stage: 'learning', share: round / 10 };
    await warmUp.step(effort);
    if (refits && round >= 2 && round % 2 === 0 && !T.NOREFIT) {
      const tiles = await group.call('weighFrames');
      const evidence = scene.exposures.map((_, index) => addUp(tiles.map((frames) => frames[index])));
      scene = { ...scene, exposures: refitFrames(scene, evidence, freedom, warmUp.precisions.noise) };
      await group.call('setExposures', scene.exposures, warmUp.rule);
    }
  }
  if (T.SCAN) {
    const out = [];
    for (const sigma of T.SCAN.split(',').map(Number)) {
      const blur = opticalBlur(sigma, scene.scale) as SeparableShape;
      await group.call('setBlur', blur);
      for (let i = 0; i < +(T.SR ?? 8); i++) await warmUp.step({ meanSteps: 4, drawSteps: 3 });
      await group.call('round', 0, {
        ...warmUp.rounds.at(-1)!,
        precisions: warmUp.precisions,
        adapt: false,
        weighing: null,
        meanSteps: 8,
        drawSteps: 5,
      });
      const { fit, cost } = addUp(await group.call('weighBlur', blur));
      out.push((1 - fit / cost).toFixed(3).padStart(7));
    }
    console.log(out.join(''));
  }
  const smoothing = Math.max(...(await group.call('smoothingLength')));
  return { scene: { ...given, exposures: scene.exposures, blur: scene.blur }, smoothing };
}
