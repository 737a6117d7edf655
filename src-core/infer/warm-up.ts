import type { WeighingRule } from '../accumulate/reweigh.ts';
import { isCautious, leastNoiseOf } from '../model/caution.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import type { NoiseLaw } from '../model/noise-law.ts';
import { traitsOf } from '../model/prior/priors.ts';
import type { Settings } from '../settings/settings.ts';
import { Hyperparameters } from './hyperparameters.ts';
import type { Precisions } from './preconditioner.ts';
import type { WarmUp } from './repeat-warm-up.ts';
import type { Round, RoundWish, Totals } from './round.ts';
import type { TileSet } from './tile-set.ts';
import { addUp } from './tile-set.ts';
import type { WarmingTile } from './warming-tile.ts';

const HELD_ROUNDS = 4;

/** Evidence maximisation for one channel on a group of tiles: it learns wn, wx, γn and γx, a round at a time. */
export class ChannelWarmUp {
  readonly rounds: Round[] = [];

  noiseLaw: NoiseLaw;

  private constructor(
    private readonly group: TileSet<WarmingTile>,
    private readonly model: ImagingModel,
    private readonly channel: number,
    private readonly hyperparameters: Hyperparameters,
    public totals: Totals,
    public precisions: Precisions,
  ) {
    this.noiseLaw = model.noise.law;
    this.holdNoise();
  }

  static async begin(
    group: TileSet<WarmingTile>,
    model: ImagingModel,
    settings: Settings,
    channel: number,
  ): Promise<ChannelWarmUp> {
    const hyperparameters = new Hyperparameters(model, settings, channel);
    const totals = addUp(await group.begin(channel));
    return new ChannelWarmUp(group, model, channel, hyperparameters, totals, hyperparameters.guess(totals));
  }

  /** How pixels are judged, given the noise found so far. */
  get rule(): WeighingRule {
    return { noiseVariance: 1 / this.precisions.noise, noiseLaw: this.noiseLaw };
  }

  async step({ weigh, admit, adapt, ...rest }: RoundWish): Promise<void> {
    const { channel, model, precisions } = this;
    // Chroma takes the weights of its luminance. A mosaic's colours are other pixels, and need their own.
    const ownsPixels = channel === 0 || model.colours.readings.length > 1;
    const round = {
      ...rest,
      precisions,
      weighing: weigh && ownsPixels && model.noise.robust ? this.rule : null,
      ...(admit && ownsPixels && { admission: this.rule }),
      // Outliers must be found before the prior adapts, or it would take a hot pixel for a star.
      adapt: adapt && channel === 0 && traitsOf(model).adapts && this.rounds.length > 0,
    };
    this.totals = addUp(await this.group.round(channel, round));
    this.precisions = this.hyperparameters.maximise(precisions, this.totals);
    const isHeld = traitsOf(model).isForSky && (channel > 0 || this.rounds.length > 0);
    if (isHeld || (round.adapt && traitsOf(model).isLearnt)) this.precisions = { ...this.precisions, image: 1 };

    this.rounds.push(round);
    this.holdNoise();
  }

  /** The first estimates explain the other frames badly, and that must not pass for the reference's noise. */
  private holdNoise(): void {
    const { model } = this;
    if (!isCautious(model) || this.channel > 0 || this.rounds.length >= HELD_ROUNDS) return;
    this.precisions = { ...this.precisions, noise: Math.max(model.noise.expected, leastNoiseOf(model)) ** -2 };
  }

  /** Freezes the weights, and solves for the mean in full. */
  async settle(meanError: number): Promise<WarmUp> {
    await this.group.settle(this.channel, this.precisions, meanError);
    return { rounds: this.rounds, precisions: this.precisions, meanError };
  }
}
