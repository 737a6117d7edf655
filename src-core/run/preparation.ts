import { withDeblur } from '../learning/blur/given-blur.ts';
import type { Learnt } from '../learning/learn.ts';
import { learn } from '../learning/learn.ts';
import { learnMotion } from '../learning/motion/learn-motion.ts';
import { learnSky } from '../learning/sky/learn-sky.ts';
import type { Pool } from '../numeric/pool.ts';
import type { Job } from '../registration/job.ts';
import { EFFORTS } from '../settings/presets.ts';
import { resultUnit } from '../tiles/developed.ts';
import type { WarmUp } from '../tiles/follow.ts';
import { Hyperparameters } from '../tiles/hyperparameters.ts';
import { assignRoles } from '../tiles/leaders.ts';
import { needsOneWeighing, planRound, warmUpEffort } from '../tiles/round.ts';
import type { SamplingPlan } from '../tiles/sampling-plan.ts';
import { planSampling } from '../tiles/sampling-plan.ts';
import type { Scene } from '../tiles/scene.ts';
import { TileGroup } from '../tiles/tile-group.ts';
import { haloWidth, type TileArea, tileOutput } from '../tiles/tiling.ts';
import { ChannelWarmUp } from '../tiles/warm-up.ts';
import { obstacleToFourier } from './check-job.ts';
import { describeScene } from './describe-scene.ts';
import { GibbsRun } from './gibbs-run.ts';
import type { Milestone } from './progress.ts';
import { inStage } from './progress.ts';
import type { WorkerTasks } from './worker-tasks.ts';

/** The Fourier blocks grow with the fourth power of the scale. Past this they are built only when asked for. */
const LARGEST_FOURIER_SCALE = 4;
/** A prior that does not adapt is cheap to warm up, and its γ is the figure that studies compare. */
const LEAST_PLAIN_ROUNDS = 12;

/** Everything before the first sweep, in order. Its fields fill in as the steps are taken. */
export class Preparation {
  scene: Scene;
  halo = 0;
  tiles: readonly TileArea[] = [];
  followers: readonly TileArea[] = [];
  plan: SamplingPlan;
  leaders: TileGroup | null = null;
  /** The channels that have begun their warm-up, and those that have finished it. */
  readonly channels: ChannelWarmUp[] = [];
  readonly warmUps: WarmUp[] = [];
  gibbs: GibbsRun | null = null;

  constructor(
    private readonly job: Job,
    private readonly pool: Pool<WorkerTasks>,
  ) {
    const { sampler, scale } = job.settings;
    const wantsBlocks = sampler === 'fourier' || (scale <= LARGEST_FOURIER_SCALE && ['gsgs', 'po'].includes(sampler));
    this.scene = describeScene(job, wantsBlocks && obstacleToFourier(job) === null);
    this.plan = planSampling(job.settings, 1);
  }

  async *steps(): AsyncGenerator<Milestone, void> {
    const { job, pool } = this;
    const { settings } = job;
    const learnt = yield* inStage('learning', this.learn());
    const scene = withDeblur(learnt.scene, settings.deblur);
    this.scene = scene;
    this.halo = haloWidth(scene, learnt.smoothing);
    this.tiles = tileOutput(scene, this.halo);
    this.plan = planSampling(settings, this.tiles.length, scene.prior === 'sky');
    const roles = assignRoles(scene, this.tiles, this.halo, this.plan);
    this.followers = roles.followers;
    yield { stage: 'warming up', share: 0 };

    const leaders = await TileGroup.open(pool, scene, roles.leaders, this.plan.chains);
    this.leaders = leaders;
    const effort = warmUpEffort(scene, settings, this.tiles.length);
    const plain = scene.prior !== 'adaptive' && scene.prior !== 'sky';
    const steps = plain ? EFFORTS.thorough : effort;
    const rounds = scene.colours.toOutput[0].map((_, channel) =>
      Math.max(plain ? LEAST_PLAIN_ROUNDS : 0, channel === 0 ? effort.rounds : effort.chromaRounds),
    );
    const total = rounds.reduce((sum, count) => sum + count + 1, 1);
    let done = 0;
    for (const [channel, count] of rounds.entries()) {
      const warmUp = await ChannelWarmUp.begin(leaders, scene, settings, channel);
      warmUp.discord = learnt.discord;
      this.channels.push(warmUp);
      const weighsOnce = needsOneWeighing(scene, count, learnt.discord !== null);
      for (let round = 0; round < count; round++) {
        await warmUp.step(planRound(steps, round, count, weighsOnce));
        yield { stage: 'warming up', share: ++done / total };
      }
      this.warmUps.push(await warmUp.settle(steps.meanError));
      yield { stage: 'warming up', share: ++done / total };
    }

    const settled = this.channels.map(({ totals }) => totals);
    const gibbs = new GibbsRun(leaders, this.plan, new Hyperparameters(scene, settings), settled, resultUnit(scene));
    await gibbs.start();
    this.gibbs = gibbs;
  }

  private async *learn(): AsyncGenerator<number, Learnt> {
    const { job, pool, scene } = this;
    if (job.alignment.isSky) return { scene: yield* learnSky(job, scene, pool), smoothing: 0, discord: null };
    return yield* learn(job, yield* learnMotion(job, scene, pool), pool);
  }
}
