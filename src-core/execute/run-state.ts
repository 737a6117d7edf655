import { type HalvesCheck, unchecked } from '../estimate/resolution/check-halves.ts';
import type { GibbsRun } from '../infer/gibbs-run.ts';
import type { WarmUp } from '../infer/repeat-warm-up.ts';
import type { SamplingPlan } from '../infer/sampling-plan.ts';
import { planSampling } from '../infer/sampling-plan.ts';
import type { ChannelWarmUp } from '../infer/warm-up.ts';
import type { WarmingTile } from '../infer/warming-tile.ts';
import type { TileArea } from '../model/coordinates.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { traitsOf } from '../model/prior/priors.ts';
import type { Inference } from '../report/report.ts';
import type { Settings } from '../settings/settings.ts';
import { assignRoles } from './roles.ts';
import type { TileGroup } from './tile-group.ts';
import { haloWidth, tileOutput } from './tiling.ts';

/** How far a run has come. Its fields fill in as the pipeline's stages are taken. */
export class RunState implements Inference {
  halo = 0;
  tiles: readonly TileArea[] = [];
  streamedTiles: readonly TileArea[] = [];
  residentCount = 0;
  residentTiles: TileGroup<WarmingTile> | null = null;
  plan: SamplingPlan;
  halves: HalvesCheck;
  /** The channels that have begun their warm-up, and those that have finished it. */
  readonly channels: ChannelWarmUp[] = [];
  readonly warmUps: WarmUp[] = [];
  gibbs: GibbsRun | null = null;

  constructor(
    public model: ImagingModel,
    private readonly settings: Settings,
  ) {
    this.plan = planSampling(settings, 1);
    this.halves = unchecked('The run was stopped before the halves of the frames were compared.', settings.deblur);
  }

  /** Takes the finished model, and cuts its output into tiles. It returns those that are to stay in memory. */
  layOut(model: ImagingModel, smoothing: number): readonly TileArea[] {
    this.model = model;
    this.halo = haloWidth(model, smoothing);
    this.tiles = tileOutput(model, this.halo);
    this.plan = planSampling(this.settings, this.tiles.length, traitsOf(model).isForSky);
    const { residentTiles, streamedTiles, residentCount } = assignRoles(model, this.tiles, this.halo, this.plan);
    this.streamedTiles = streamedTiles;
    this.residentCount = residentCount;
    return residentTiles;
  }

  isLaidOutFor(counts: Pick<SamplingPlan, 'samples' | 'burnIn'>): boolean {
    if (this.tiles.length === 0) return true;
    const { streamedTiles } = assignRoles(this.model, this.tiles, this.halo, { ...this.plan, ...counts });
    return streamedTiles.length === this.streamedTiles.length;
  }
}
