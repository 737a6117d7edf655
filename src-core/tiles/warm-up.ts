import type { NoiseLaw } from '../data/noise-law.ts';
import { changeVarianceOf } from '../data/outliers.ts';
import type { WeighingRule } from '../data/reweigh.ts';
import type { Precisions } from '../posterior/preconditioner.ts';
import type { Settings } from '../settings/settings.ts';
import type { WarmUp } from './follow.ts';
import { Hyperparameters } from './hyperparameters.ts';
import type { Round, RoundWish, Totals } from './round.ts';
import type { Scene } from './scene.ts';
import { addUp, type TileGroup } from './tile-group.ts';

/** Under white noise, two frames' local residuals differ by this share of its variance. */
const WHITE_CHANGE_SHARE = 0.16;

/** Evidence maximisation for one channel on a group of tiles: it learns wn, wx, γn and γx, a round at a time. */
export class ChannelWarmUp {
  readonly rounds: Round[] = [];
  /** How many times more the frames differ locally than white noise would make them. Null until it is measured. */
  discord: number | null = null;
  noiseLaw: NoiseLaw;

  private constructor(
    private readonly group: TileGroup,
    private readonly scene: Scene,
    private readonly channel: number,
    private readonly hyperparameters: Hyperparameters,
    public totals: Totals,
    public precisions: Precisions,
  ) {
    this.noiseLaw = scene.noiseLaw;
  }

  static async begin(group: TileGroup, scene: Scene, settings: Settings, channel: number): Promise<ChannelWarmUp> {
    const hyperparameters = new Hyperparameters(scene, settings);
    const totals = addUp(await group.call('begin', channel));
    return new ChannelWarmUp(group, scene, channel, hyperparameters, totals, hyperparameters.guess(totals));
  }

  /** How pixels are judged, given the noise found so far. */
  get rule(): WeighingRule {
    const noiseVariance = 1 / this.precisions.noise;
    const active = this.discord === null ? 'watch' : 'reject';
    return {
      outliers: this.scene.robust ? active : 'keep',
      noiseVariance,
      noiseLaw: this.noiseLaw,
      changeVariance: Math.max(1, this.discord ?? 1) * WHITE_CHANGE_SHARE * noiseVariance,
    };
  }

  async step({ weigh, adapt, ...rest }: RoundWish): Promise<void> {
    const { channel, scene, precisions } = this;
    // Chroma takes the weights of its luminance. A mosaic's colours are other pixels, and need their own.
    const ownsPixels = channel === 0 || scene.colours.readings.length > 1;
    const round = {
      ...rest,
      precisions,
      weighing: weigh && ownsPixels && scene.robust ? this.rule : null,
      // Outliers must be found before the prior adapts, or it would take a hot pixel for a star.
      adapt: adapt && channel === 0 && ['adaptive', 'edges', 'sky'].includes(scene.prior) && this.rounds.length > 0,
    };
    this.totals = addUp(await this.group.call('round', channel, round));
    this.precisions = this.hyperparameters.maximise(precisions, this.totals);
    const isHeld = scene.prior === 'sky' && (channel > 0 || this.rounds.length > 0);
    if (isHeld || (round.adapt && scene.prior === 'adaptive')) this.precisions = { ...this.precisions, image: 1 };
    const { changes } = this.totals;
    if (changes) this.discord = (changeVarianceOf(changes) * this.precisions.noise) / WHITE_CHANGE_SHARE;
    this.rounds.push(round);
  }

  /** Freezes the weights, and solves for the mean in full. */
  async settle(meanError: number): Promise<WarmUp> {
    await this.group.call('settle', this.channel, this.precisions, meanError);
    return { rounds: this.rounds, precisions: this.precisions, meanError };
  }
}
