import { roughnessOf } from '../../image/grey-filters.ts';
import type { Picture } from '../../image/picture.ts';
import type { PixelShape } from '../../optics/blur-shape.ts';
import type { Optics } from '../../optics/optics.ts';
import { gaussianOptics, varianceOf, widened } from '../../optics/optics.ts';
import { NO_SPREAD, roundSpread } from '../../optics/spread.ts';
import type { BlurEvidence } from '../../posterior/blur-evidence.ts';
import type { Job } from '../../registration/job.ts';
import { bunching, subPixelPhases } from '../../registration/phases.ts';
import { withOptics } from '../../tiles/scene.ts';
import type { Study } from '../study.ts';
import { BlurSearch } from './blur-search.ts';
import { profileEdges } from './halos.ts';
import { averagePower } from './power-spectrum.ts';
import { inferRoundBlur } from './round-blur.ts';
import type { SpectrumFits } from './spectrum-fit.ts';
import { fitSpectrum, shapeIn } from './spectrum-fit.ts';

/** A square pixel's blind frequency lies inside the output's band from this scale on. */
const LEAST_SCALE_FOR_PIXEL = 3;
/** The soft pixel must explain this much more of the frames, as a ratio of noise variances, to be preferred. */
const PIXEL_MARGIN = 1.02;
/** Only frames whose pixels fall between one another's say anything past their own finest wave. */
const MOST_BUNCHING = 0.6;
const NO_OPTICS = gaussianOptics(NO_SPREAD);

/** The inquiry into the blur that all frames share: a shape, the sensor's pixel, and a round Gaussian on top. */
export class SharedBlur {
  readonly search: BlurSearch = new BlurSearch();
  pixel: PixelShape = 'square';
  private shape: Optics | null = null;
  private spectrum: SpectrumFits | null = null;

  /** What the next trial tries. */
  get trial(): Optics {
    return this.withRound(this.search.variance);
  }

  /** Solves a study under the present trial. */
  async *try(study: Study, pixel: PixelShape = this.pixel): AsyncGenerator<void, BlurEvidence> {
    await study.setOptics(this.trial, pixel);
    yield* study.improve(true);
    return study.warmUp.totals as BlurEvidence;
  }

  /** Looks in the spectrum for a disc or an oval, and moves the study on to any that is there. */
  async *findShape(study: Study, { alignment, stack }: Job): AsyncGenerator<void, void> {
    const { scale } = study.scene;
    const phases = subPixelPhases(alignment, stack.frames[0]);
    const isInterleaved = scale > 1 && Math.max(bunching(phases, 'x'), bunching(phases, 'y')) < MOST_BUNCHING;
    const cells = averagePower(await this.fuse(study, NO_OPTICS, false), scale, (isInterleaved ? 1.25 : 1) * Math.PI);
    this.spectrum = cells.length > 0 ? fitSpectrum(cells, scale) : null;
    this.shape = this.spectrum && shapeIn(this.spectrum);
    for (let pass = 0; this.shape && pass < 2; pass++) yield* this.try(study);
  }

  /** Tries a pixel with soft edges. It takes the evidence under the square one, and returns that under the better. */
  async *findPixel(study: Study, underSquare: BlurEvidence): AsyncGenerator<void, BlurEvidence> {
    if (this.shape || study.scene.scale < LEAST_SCALE_FOR_PIXEL) return underSquare;
    // Each trial fits a little better than the last, whatever it tries: so the square one is tried before and after.
    const before = study.warmUp.precisions.noise;
    yield* this.try(study, 'soft');
    const soft = study.warmUp.precisions.noise;
    const underSquareAgain = yield* this.try(study, 'square');
    if (soft <= PIXEL_MARGIN * Math.sqrt(before * study.warmUp.precisions.noise)) return underSquareAgain;
    this.pixel = 'soft';
    return yield* this.try(study);
  }

  /** The optics to undo, and the standard deviation of their variance. */
  async conclude(study: Study): Promise<{ optics: Optics; doubt: number }> {
    const { spectrum, shape, search } = this;
    const { sharing, scene } = study;
    const pictures = await this.fuse(study, this.withRound(0), true);
    const testimony = {
      evidence: search.variance,
      edges: profileEdges(pictures, scene.scale),
      spectrum: spectrum && !shape ? varianceOf(spectrum.round.optics) : null,
      roughness: roughnessOf(pictures) * scene.scale ** 2,
      sharing: Math.max(sharing.inTime, sharing.inSpace),
    };
    const { variance, doubt } = inferRoundBlur(testimony, scene.scale);
    return { optics: this.withRound(variance), doubt };
  }

  private withRound(variance: number): Optics {
    return widened(this.shape ?? NO_OPTICS, roundSpread(variance));
  }

  /** The frames merged with only these optics undone, besides the sensor's pixel and their own softening. */
  private fuse({ scene, tiles }: Study, optics: Optics, denoises: boolean): Promise<Picture[]> {
    return tiles.call('readFused', withOptics(scene, optics, this.pixel).blurs, denoises);
  }
}
