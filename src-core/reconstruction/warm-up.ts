import { changeVarianceOf } from '../model/outliers.ts';
import type { Precisions } from '../model/preconditioner.ts';
import type { WeighingRule } from '../model/reweigh.ts';
import type { Effort } from './effort.ts';
import { Hyperparameters, typicalWeight } from './hyperparameters.ts';
import type { Scene } from './scene.ts';
import type { Settings } from './settings.ts';
import type { WarmUp } from './tile/follow.ts';
import type { Round, Totals } from './tile/tile.ts';
import { addUp, type TileGroup } from './tile-group.ts';

const T = (globalThis as any).process.env;
/** Outliers must be found before the prior adapts, or it would take a hot pixel for a star. */
const FIRST_REJECTING_ROUND = +(T.FR ?? 1);
const FIRST_ADAPTING_ROUND = +(T.FA ?? 1);
/** Under white noise, two frames' local residuals differ by this share of its variance. */
const WHITE_CHANGE_SHARE = 0.16;

/** Evidence maximisation for one channel on a group of tiles: it learns wn, wx, γn and γx, a round at a time. */
export class ChannelWarmUp {
  readonly rounds: Round[] = [];
  private changeVariance = 0;

  private constructor(
    private readonly group: TileGroup,
    private readonly scene: Scene,
    private readonly settings: Settings,
    private readonly channel: number,
    private readonly hyperparameters: Hyperparameters,
    public totals: Totals,
    public precisions: Precisions,
  ) {}

  static async begin(group: TileGroup, scene: Scene, settings: Settings, channel: number): Promise<ChannelWarmUp> {
    const hyperparameters = new Hyperparameters(scene, settings);
    const totals = addUp(await group.call('begin', channel));
    return new ChannelWarmUp(group, scene, settings, channel, hyperparameters, totals, hyperparameters.guess(totals));
  }

  /** How many times more the frames differ locally than white noise would make them. */
  get discord(): number {
    return (this.changeVariance * this.precisions.noise) / WHITE_CHANGE_SHARE;
  }

  /** How pixels are judged, given the noise found so far. */
  get rule(): WeighingRule {
    const noiseVariance = 1 / this.precisions.noise;
    const active = this.rounds.length < FIRST_REJECTING_ROUND ? 'watch' : 'reject';
    return {
      outliers: this.settings.outliers === 'on' ? active : 'keep',
      noiseVariance,
      changeVariance: Math.max(1, this.discord) * WHITE_CHANGE_SHARE * noiseVariance,
    };
  }

  async step(
    { meanSteps, drawSteps }: Pick<Effort, 'meanSteps' | 'drawSteps'>,
    survey?: Round['survey'],
  ): Promise<void> {
    const { channel, scene, precisions } = this;
    // Chroma takes the weights of its luminance. A mosaic's colours are other pixels, and need their own.
    const ownsPixels = channel === 0 || scene.colours.readings.length > 1;
    const weighing = ownsPixels && this.settings.outliers === 'on' ? this.rule : null;
    const adapt = channel === 0 && scene.prior === 'adaptive' && this.rounds.length >= FIRST_ADAPTING_ROUND;
    const head = this.rounds.length === 0 ? 1 : 0;
    const round = { precisions, meanSteps: meanSteps + head, drawSteps: drawSteps + head, weighing, adapt, survey };
    const totals = addUp(await this.group.call('round', channel, round));
    const next = this.hyperparameters.maximise(precisions, totals);
    // New weights make the old mean look too smooth, so go only halfway from the γx that keeps the prior's strength.
    const kept = (precisions.image * typicalWeight(this.totals)) / typicalWeight(totals);
    this.precisions = adapt ? { ...next, image: next.image ** +(T.DP ?? 1) * kept ** (1 - +(T.DP ?? 1)) } : next;
    if (totals.changes) this.changeVariance = changeVarianceOf(totals.changes);
    this.totals = totals;
    this.rounds.push(round);
    if (T.DBG)
      console.error(
        'round',
        channel,
        this.rounds.length,
        'noise',
        (scene.units.unit / Math.sqrt(next.noise)).toFixed(3),
        'gx',
        (this.precisions.image * typicalWeight(totals)).toFixed(2),
        'dof',
        ((totals.spent * precisions.noise) / totals.pixels).toFixed(4),
        'kept',
        (totals.count / (totals as any).measured).toFixed(4),
        'chg',
        (this.changeVariance * next.noise).toFixed(3),
      );
  }

  /** Freezes the weights, and solves for the mean in full. */
  async settle(meanError: number): Promise<WarmUp> {
    await this.group.call('settle', this.channel, this.precisions, meanError);
    return { rounds: this.rounds, precisions: this.precisions, meanError };
  }
}
