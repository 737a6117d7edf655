import { FIRST_FRAMES } from '../accumulate/data-term.ts';
import { drawStepsFor, meanStepsFor } from '../infer/round.ts';
import type { TileSet } from '../infer/tile-set.ts';
import { addUp } from '../infer/tile-set.ts';
import { ChannelWarmUp } from '../infer/warm-up.ts';
import type { Exposure } from '../model/exposure.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { withNoise, withOptics } from '../model/imaging-model.ts';
import type { PixelShape } from '../model/optics/blur-shape.ts';
import type { Optics } from '../model/optics/optics.ts';
import { EFFORTS } from '../settings/presets.ts';
import type { Settings } from '../settings/settings.ts';
import { regroupFrames } from './blur/blur-groups.ts';
import type { Executor } from './executor.ts';
import type { Freedom } from './frames/refit-frames.ts';
import { refitFrames } from './frames/refit-frames.ts';
import { fitNoiseLaw } from './noise/fit-noise-law.ts';
import type { ResidualCorrelation } from './noise/independence.ts';
import { correlationOf, withIndependence } from './noise/independence.ts';
import type { Probe } from './probe.ts';

/** Rounds by which outliers are found and the prior has begun to adapt. */
const OPENING_ROUNDS = 2;
const ROUNDS = 2;
/** Errors at edges that frames share as much as this are already met by those frames counting less. */
const SHARED_IN_TIME = 0.25;
/** A correction is repeated, up to so many times, if it changes a gain by this share or a precision by this factor. */
const MOST_SETTLINGS = 3;
const FAR_OFF = { gain: 0.03, precision: 0.7 };
const STEPS = { meanSteps: 3, drawSteps: 2 };

/** The model of the first channel on a few small tiles, on which what all tiles share is learnt. */
export class ProbeFit {
  correlation: ResidualCorrelation = { inTime: 0, inSpace: 0 };

  private constructor(
    public model: ImagingModel,
    readonly tiles: TileSet<Probe>,
    readonly warmUp: ChannelWarmUp,
  ) {}

  /** It replaces whatever the workers held. */
  static async open(executor: Executor, model: ImagingModel, settings: Settings): Promise<ProbeFit> {
    const { each: tiles } = await executor.openProbes(model, EFFORTS[settings.preset].probePixels, 'camera');
    const warmUp = await ChannelWarmUp.begin(tiles, model, settings, 0);
    return new ProbeFit(model, tiles, warmUp);
  }

  /** Takes a few rounds, after any opening ones, and yields before each. The last may weigh the blur. */
  async *improve(weighsBlur: boolean): AsyncGenerator<void, void> {
    const { warmUp } = this;
    for (let left = ROUNDS + (warmUp.rounds.length === 0 ? OPENING_ROUNDS : 0); left > 0; left--) {
      yield;
      // The weights of a long stack cost the most, and matter the least.
      const weigh =
        warmUp.rounds.length < OPENING_ROUNDS || (left === 1 && this.model.exposures.length <= FIRST_FRAMES);
      await warmUp.step({
        meanSteps: this.model.bracket ? meanStepsFor(this.model, STEPS.meanSteps) : STEPS.meanSteps,
        drawSteps: drawStepsFor(this.model, STEPS.drawSteps),
        weigh,
        adapt: true,
        survey: weighsBlur && left === 1 ? 'blur' : undefined,
      });
    }
  }

  async setOptics(optics: Optics, pixel: PixelShape): Promise<void> {
    this.model = withOptics(this.model, optics, pixel);
    await this.tiles.setBlurs(this.model.blur.shapes);
  }

  /** Corrects each frame's motion, brightness and noise. `weighsErrors` also finds what their pixels are worth. */
  async *refit(freedom: Freedom, weighsErrors: boolean): AsyncGenerator<void, void> {
    const { tiles, warmUp } = this;
    let model = await this.corrected(freedom);
    // A wrong gain would pass for errors that pixels share, and a wrong noise for a frame that cannot be followed.
    for (let pass = 0; weighsErrors && pass < MOST_SETTLINGS && wasFarOff(this.model, model); pass++) {
      this.model = model;
      await tiles.setExposures(model.exposures, warmUp.rule);
      yield* this.improve(false);
      model = await this.corrected(freedom);
    }
    if (weighsErrors) {
      this.correlation = correlationOf(addUp(await tiles.measureResidualProducts()), model);
      model = { ...model, exposures: withIndependence(model, this.correlation) };
    }
    if (freedom.photometric) {
      const { inTime, inSpace } = this.correlation;
      warmUp.noiseLaw = fitNoiseLaw(addUp(await tiles.surveyNoise(warmUp.noiseLaw)).sums, {
        // In 8 bits the noise is nearly even, and what seems to grow is mostly the other errors of bright marks.
        byLevel: model.exposures[0].frame.bits > 8 || inTime + inSpace === 0,
        bySlope: inTime < SHARED_IN_TIME,
      });
    }

    this.model = withNoise(model, { law: warmUp.noiseLaw });
    await tiles.setExposures(model.exposures, warmUp.rule);
  }

  /** Corrects each frame's motion, brightness and noise, under the noise law as it is. */
  async correct(freedom: Freedom): Promise<void> {
    this.model = await this.corrected(freedom);
    await this.tiles.setExposures(this.model.exposures, this.warmUp.rule);
  }

  /** Takes corrected exposures, and adds the streamed ones to the sums. */
  async admit(exposures: readonly Exposure[]): Promise<void> {
    this.model = { ...this.model, exposures };
    await this.tiles.setExposures(exposures, this.warmUp.rule);
    await this.warmUp.step({ ...STEPS, weigh: false, admit: true, adapt: true });
  }

  /** The scene with its frames grouped anew by their blur, for which the tiles must be opened again. */
  async regrouped(mostGroups: number): Promise<ImagingModel> {
    const evidence = byFrame(await this.tiles.weighSoftening());
    return regroupFrames(this.model, evidence, this.warmUp.precisions.noise, mostGroups);
  }

  private async corrected(freedom: Freedom): Promise<ImagingModel> {
    const evidence = byFrame(await this.tiles.weighFrames());
    return { ...this.model, exposures: refitFrames(this.model, evidence, freedom, this.warmUp.precisions.noise) };
  }
}

function wasFarOff(before: ImagingModel, after: ImagingModel): boolean {
  return after.exposures.some(
    ({ gain, precision }, index) =>
      Math.abs(gain / before.exposures[index].gain - 1) > FAR_OFF.gain ||
      (index !== before.reference && precision < FAR_OFF.precision * before.exposures[index].precision),
  );
}

export function byFrame<Sums extends object>(tiles: readonly (readonly Sums[])[]): Sums[] {
  return tiles[0].map((_, frame) => addUp(tiles.map((frames) => frames[frame])));
}
