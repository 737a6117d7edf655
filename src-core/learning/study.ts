import { FIRST_FRAMES } from '../data/data-term.ts';
import { fitNoiseLaw } from '../data/noise-law.ts';
import type { Pool } from '../numeric/pool.ts';
import type { PixelShape } from '../optics/blur-shape.ts';
import type { Optics } from '../optics/optics.ts';
import { EFFORTS } from '../settings/presets.ts';
import type { Settings } from '../settings/settings.ts';
import type { Scene } from '../tiles/scene.ts';
import { withOptics } from '../tiles/scene.ts';
import type { TileTasks } from '../tiles/tasks.ts';
import { addUp, TileGroup } from '../tiles/tile-group.ts';
import { haloWidth } from '../tiles/tiling.ts';
import { ChannelWarmUp } from '../tiles/warm-up.ts';
import { regroupFrames } from './blur/blur-groups.ts';
import type { Sharing } from './independence.ts';
import { sharingOf, withIndependence } from './independence.ts';
import { chooseProbes } from './probes.ts';
import type { Freedom } from './refit-frames.ts';
import { refitFrames } from './refit-frames.ts';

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
export class Study {
  sharing: Sharing = { inTime: 0, inSpace: 0 };

  private constructor(
    public scene: Scene,
    readonly tiles: TileGroup,
    readonly warmUp: ChannelWarmUp,
  ) {}

  /** It replaces whatever the workers held. */
  static async open(pool: Pool<TileTasks>, scene: Scene, settings: Settings): Promise<Study> {
    const probes = chooseProbes(scene, EFFORTS[settings.preset].probePixels, haloWidth(scene, 0));
    const tiles = await TileGroup.open(pool, scene, probes, 1);
    const warmUp = await ChannelWarmUp.begin(tiles, scene, settings, 0);
    return new Study(scene, tiles, warmUp);
  }

  /** Takes a few rounds, after any opening ones, and yields before each. The last may weigh the blur. */
  async *improve(weighsBlur: boolean): AsyncGenerator<void, void> {
    const { warmUp } = this;
    for (let left = ROUNDS + (warmUp.rounds.length === 0 ? OPENING_ROUNDS : 0); left > 0; left--) {
      yield;
      // The weights of a long stack cost the most, and matter the least.
      const weigh =
        warmUp.rounds.length < OPENING_ROUNDS || (left === 1 && this.scene.exposures.length <= FIRST_FRAMES);
      await warmUp.step({ ...STEPS, weigh, adapt: true, survey: weighsBlur && left === 1 ? 'blur' : undefined });
    }
  }

  async setOptics(optics: Optics, pixel: PixelShape): Promise<void> {
    this.scene = withOptics(this.scene, optics, pixel);
    await this.tiles.call('setBlurs', this.scene.blurs);
  }

  /** Corrects each frame's motion, brightness and noise. `weighsErrors` also finds what their pixels are worth. */
  async *refit(freedom: Freedom, weighsErrors: boolean): AsyncGenerator<void, void> {
    const { tiles, warmUp } = this;
    let scene = await this.corrected(freedom);
    // A wrong gain would pass for errors that pixels share, and a wrong noise for a frame that cannot be followed.
    for (let pass = 0; weighsErrors && pass < MOST_SETTLINGS && wasFarOff(this.scene, scene); pass++) {
      this.scene = scene;
      await tiles.call('setExposures', scene.exposures, warmUp.rule);
      yield* this.improve(false);
      scene = await this.corrected(freedom);
    }
    if (weighsErrors) {
      this.sharing = sharingOf(addUp(await tiles.call('measureLikeness')), scene.exposures.length);
      scene = { ...scene, exposures: withIndependence(scene, this.sharing) };
    }
    if (freedom.photometric) {
      const { inTime, inSpace } = this.sharing;
      warmUp.noiseLaw = fitNoiseLaw(addUp(await tiles.call('surveyNoise', warmUp.noiseLaw)).sums, {
        // In 8 bits the noise is nearly even, and what seems to grow is mostly the other errors of bright marks.
        byLevel: scene.exposures[0].frame.bits > 8 || inTime + inSpace === 0,
        bySlope: inTime < SHARED_IN_TIME,
      });
    }
    this.scene = { ...scene, noiseLaw: warmUp.noiseLaw };
    await tiles.call('setExposures', scene.exposures, warmUp.rule);
  }

  /** The scene with its frames grouped anew by their blur, for which the tiles must be opened again. */
  async regrouped(mostGroups: number): Promise<Scene> {
    const evidence = byFrame(await this.tiles.call('weighSoftening'));
    return regroupFrames(this.scene, evidence, this.warmUp.precisions.noise, mostGroups);
  }

  private async corrected(freedom: Freedom): Promise<Scene> {
    const evidence = byFrame(await this.tiles.call('weighFrames'));
    return { ...this.scene, exposures: refitFrames(this.scene, evidence, freedom, this.warmUp.precisions.noise) };
  }
}

function wasFarOff(before: Scene, after: Scene): boolean {
  return after.exposures.some(
    ({ gain, precision }, index) =>
      Math.abs(gain / before.exposures[index].gain - 1) > FAR_OFF.gain ||
      (index !== before.reference && precision < FAR_OFF.precision * before.exposures[index].precision),
  );
}

function byFrame<Sums extends object>(tiles: readonly (readonly Sums[])[]): Sums[] {
  return tiles[0].map((_, frame) => addUp(tiles.map((frames) => frames[frame])));
}
