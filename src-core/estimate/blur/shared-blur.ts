import type { BlurEvidence } from '../../infer/blur-evidence.ts';
import { residualNoise } from '../../infer/hyperparameters.ts';
import { isCautious } from '../../model/caution.ts';
import { isPredicted, smoothedShare, withOptics } from '../../model/imaging-model.ts';
import type { BlurShape, PixelShape } from '../../model/optics/blur-shape.ts';
import type { Optics } from '../../model/optics/optics.ts';
import { gaussianOptics, widened } from '../../model/optics/optics.ts';
import { NO_SPREAD, roundSpread } from '../../model/optics/spread.ts';
import type { Job } from '../../register/job.ts';
import { phaseCoherence, subPixelPhases } from '../../register/phases.ts';
import type { ProbeFit } from '../probe-fit.ts';
import { BlurSearch } from './blur-search.ts';
import { ovalnessOf, periodicityOf, shapeIn } from './choose-shape.ts';
import { comparePlaces } from './compare-places.ts';
import { weighEdges } from './halos.ts';
import { averagePower } from './power-spectrum.ts';
import type { BlurWitnesses } from './round-blur.ts';
import { fitSpectrum } from './spectrum-fit.ts';
import { measureWhiteness } from './whiteness.ts';

/** A square pixel's blind frequency lies inside the output's band from this scale on. */
const LEAST_SCALE_FOR_PIXEL = 3;
/** The soft pixel must explain this much more of the frames, as a ratio of noise variances, to be preferred. */
const PIXEL_MARGIN = 1.02;
/** Only frames whose pixels fall between one another's say anything past their own finest wave. */
const MOST_COHERENCE = 0.6;
const NO_OPTICS = gaussianOptics(NO_SPREAD);

/** In output pixels: the places whose sharpness is compared. */
const CELL_SIDE = 26;

export interface BlurFindings {
  /** A disc or an oval. */
  readonly shape: Optics | null;
  readonly pixel: PixelShape;
  readonly witnesses: BlurWitnesses;
}

export function withRound(shape: Optics | null, variance: number): Optics {
  return widened(shape ?? NO_OPTICS, roundSpread(variance));
}

/** The inquiry into the blur that all frames share: a shape, the sensor's pixel, and a round Gaussian on top. */
export class SharedBlur {
  readonly search: BlurSearch = new BlurSearch();
  private pixel: PixelShape = 'square';
  private shape: Optics | null = null;
  private periodicity: number = 0;
  private ovalness: number = 0;

  /** What the next trial tries. */
  get trial(): Optics {
    return this.withRound(this.search.variance);
  }

  /** Solves a fit under the present trial. */
  async *try(fit: ProbeFit, pixel: PixelShape = this.pixel): AsyncGenerator<void, BlurEvidence> {
    await fit.setOptics(this.trial, pixel);
    yield* fit.improve(true);
    return fit.warmUp.totals as BlurEvidence;
  }

  /** Looks in the spectrum for a disc or an oval, and moves the fit on to any that is there. */
  async *findShape(fit: ProbeFit, { alignment, stack }: Job): AsyncGenerator<void, void> {
    const { scale } = fit.model;
    const phases = subPixelPhases(alignment, stack.frames[0]);
    const isInterleaved =
      scale > 1 && Math.max(phaseCoherence(phases, 'x'), phaseCoherence(phases, 'y')) < MOST_COHERENCE;
    const cells = averagePower(
      await fit.tiles.readFused(this.shapesUnder(fit, NO_OPTICS)),
      scale,
      (isInterleaved ? 1.25 : 1) * Math.PI,
    );
    const fits = cells.length > 0 ? fitSpectrum(cells, scale) : null;
    this.shape = fits && shapeIn(fits, isCautious(fit.model));
    this.periodicity = fits ? periodicityOf(fits) : 0;
    this.ovalness = fits ? ovalnessOf(fits) : 0;
    for (let pass = 0; this.shape && pass < 2; pass++) yield* this.try(fit);
  }

  /** Tries a pixel with soft edges. It takes the evidence under the square one, and returns that under the better. */
  async *findPixel(fit: ProbeFit, underSquare: BlurEvidence): AsyncGenerator<void, BlurEvidence> {
    if (this.shape?.disc || fit.model.scale < LEAST_SCALE_FOR_PIXEL) return underSquare;
    // Each trial fits a little better than the last, whatever it tries: so the square one is tried before and after.
    const before = fit.warmUp.precisions.noise;
    yield* this.try(fit, 'soft');
    const soft = fit.warmUp.precisions.noise;
    const underSquareAgain = yield* this.try(fit, 'square');
    if (soft <= PIXEL_MARGIN * Math.sqrt(before * fit.warmUp.precisions.noise)) return underSquareAgain;
    this.pixel = 'soft';
    return yield* this.try(fit);
  }

  async conclude(fit: ProbeFit): Promise<BlurFindings> {
    const { shape, pixel, search } = this;
    const { scale, exposures, bracket, noise } = fit.model;
    const { precisions, totals } = fit.warmUp;
    const fused = await fit.tiles.readDenoised(this.shapesUnder(fit, this.withRound(0)));
    // The workers weigh the cells while this thread looks at the edges.
    const [cells, { halos, thinness }] = await Promise.all([
      fit.tiles.weighBlurByCell(CELL_SIDE),
      Promise.resolve().then(() => weighEdges(fused, scale)),
    ]);
    const witnesses = {
      evidence: search.variance,
      // A bracket's strongest edges lie where one exposure gives way to the next, and they overshoot under any blur.
      halos: bracket ? null : halos,
      thinness,
      whiteness: measureWhiteness(
        fused.map(({ picture }) => picture),
        scale,
      ),
      ...comparePlaces(cells.flat()),
      periodicity: this.periodicity,
      ovalness: this.ovalness,
      correlation: fit.correlation,
      smoothed: smoothedShare({ ...noise, expected: residualNoise(precisions, totals) }),
      isPredicted: isPredicted(fit.model),
      hasParts: exposures.some(({ hasParts }) => hasParts),
      noise: (precisions.noise * exposures.length) ** -0.5,
      scale,
    };
    return { shape, pixel, witnesses };
  }

  private withRound(variance: number): Optics {
    return withRound(this.shape, variance);
  }

  /** These optics, with the sensor's pixel and the frames' own softening. */
  private shapesUnder({ model }: ProbeFit, optics: Optics): readonly BlurShape[] {
    return withOptics(model, optics, this.pixel).blur.shapes;
  }
}
