import type { Measurements } from '../data/measurements.ts';
import { SPLINE_REACH } from '../data/stencil.ts';
import type { Rectangle } from '../image/picture.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import type { Blur } from '../optics/blur.ts';
import { softnessTaps } from '../optics/blur-taps.ts';
import type { Prior } from '../prior/prior.ts';
import { solveByConjugateGradients } from '../sampling/conjugate-gradients.ts';
import type { Gaussian } from '../sampling/gaussian.ts';
import { createRandom, type Random } from '../sampling/random.ts';
import { type Precisions, Preconditioner } from './preconditioner.ts';

export interface SolveLimits {
  readonly maxSteps: number;
  /** Stop once rᵀP⁻¹r, the squared error in posterior deviations, is below this for the whole tile. */
  readonly tolerance: number;
}

/** A place counts as unseen as its data falls below this share of one frame's. */
const UNSEEN_BELOW_FRAMES = 0.3;

type DirectSolver = (out: Pointer, residual: Pointer, precisions: Precisions) => void;

/**
 * One channel of one tile, given γn and γx: Q = γn AᵀWnA + γx DᵀWxD and b = γn AᵀWn y, with A = S H. It holds
 * the mean m and one centred draw e, which the warm-up improves together.
 */
export class ChannelPosterior {
  readonly mean: Pointer;
  readonly deviation: Pointer;
  precisions: Precisions = { noise: 1, image: 1 };
  /** Q⁻¹, where Q has a structure that gives it. */
  directSolver: DirectSolver | null = null;
  private preparedAt: Precisions | null = null;
  private readonly density: Pointer;
  private readonly preconditioner: Preconditioner;

  constructor(
    readonly planes: Planes,
    readonly measurements: Measurements,
    /** Which of the measurements' channels this is. */
    readonly channel: number,
    readonly prior: Prior,
    public blur: Blur,
  ) {
    this.mean = planes.create();
    this.deviation = planes.create();
    this.density = planes.create();
    this.preconditioner = new Preconditioner(planes, prior);
  }

  /** Call after any change of the weights or the blur, with the γ that the next solves will use. */
  prepare(precisions: Precisions, weightsChanged: boolean): void {
    this.precisions = precisions;
    this.preparedAt = precisions;
    if (weightsChanged) {
      this.planes.borrow(1, ([raw]) => {
        this.measurements.density(raw);
        this.planes.smoothGaussian(this.density, raw, Math.max(1, 1.7 * this.blur.width));
      });
    }
    this.preconditioner.update(this.blur, this.density, precisions);
  }

  /** out = AᵀWnA x. */
  applyDataTerm(out: Pointer, image: Pointer): void {
    this.planes.borrow(1, ([weighted]) => {
      this.blur.apply(out, image);
      this.measurements.stencil.apply(weighted, out);
      this.blur.applyAdjoint(out, weighted);
    });
  }

  /** out = AᵀWn (y − A m). */
  dataPull(out: Pointer): void {
    this.planes.borrow(1, ([target]) => {
      this.measurements.backProjection(target, this.channel);
      this.pullTowards(out, target, this.mean);
    });
  }

  /** N(Q⁻¹b, Q⁻¹) at the present γ, for a given b. */
  gaussian(linearTerm: Pointer): Gaussian<Pointer> {
    const { directSolver, precisions, prior } = this;
    const solveDirectly = directSolver && ((out: Pointer, r: Pointer): void => directSolver(out, r, precisions));
    return {
      space: this.planes,
      linearTerm,
      applyPrecision: (out: Pointer, image: Pointer): void => {
        this.applyDataTerm(out, image);
        prior.addTo(out, precisions.noise, precisions.image, image);
      },
      drawPerturbation: (out: Pointer, random: Random): void => this.drawPerturbation(out, random),
      precondition: solveDirectly ?? ((out: Pointer, r: Pointer): void => this.preconditioner.apply(out, r)),
      solveDirectly: solveDirectly ?? undefined,
    };
  }

  /** m ← m + CG(b − Q m). */
  improveMean(limits: SolveLimits): void {
    this.planes.borrow(1, ([residual]) => {
      this.dataPull(residual);
      this.prior.addTo(residual, this.precisions.noise, -this.precisions.image, this.mean);
      solveByConjugateGradients(this.gaussian(residual), this.mean, residual, limits);
    });
  }

  /** e ← e + CG(ε − Q e). The noise behind ε stays the same, so a few steps keep e a draw as Q drifts. */
  improveDeviation(limits: SolveLimits): void {
    const { noise, image } = this.precisions;
    this.planes.borrow(2, ([residual, target]) => {
      this.measurements.fixedNoise(target);
      this.planes.combine(target, 1 / Math.sqrt(noise), target, 0, target);
      this.pullTowards(residual, target, this.deviation);
      this.prior.addTo(residual, noise, -image, this.deviation);
      this.prior.addNoise(residual, Math.sqrt(image), createRandom(this.measurements.source.seed, 1));
      solveByConjugateGradients(this.gaussian(residual), this.deviation, residual, limits);
    });
  }

  /** out = Q⁻¹ε, a new centred draw. */
  drawDeviation(out: Pointer, random: Random, limits: SolveLimits): void {
    this.planes.borrow(1, ([residual]) => {
      this.drawPerturbation(residual, random);
      this.solve(out, residual, limits);
    });
  }

  /** out = Q⁻¹ r. It overwrites r. */
  solve(out: Pointer, residual: Pointer, limits: SolveLimits): void {
    this.planes.zero(out);
    solveByConjugateGradients(this.gaussian(residual), out, residual, limits);
  }

  /** Learns wx from the mean and the draw. */
  adaptPrior(): void {
    const { planes } = this;
    const [scale] = this.measurements.source.referenceToTile;
    planes.borrow(2, ([unseen, square]) => {
      planes.fill(unseen, 1);
      planes.combine(unseen, 1, unseen, -(scale ** 2) / UNSEEN_BELOW_FRAMES, this.density);
      // Dividing its square by itself zeroes what is negative.
      planes.multiply(square, unseen, unseen);
      planes.divide(unseen, square, unseen);
      this.prior.adapt(this.mean, this.deviation, unseen);
    });
  }

  /** out = K x: the image that the unknowns stand for. */
  toImage(out: Pointer, unknowns: Pointer): void {
    const { planes } = this;
    planes.heap.scoped(() => planes.filter(out, unknowns, planes.storeTaps(softnessTaps(this.blur.softness))));
  }

  /** Σ wn (A x)² over an area. Areas that tile the image add up to the whole sum. */
  dataEnergy(image: Pointer, area: Rectangle): number {
    return this.planes.borrow(2, ([coefficients, weighted]) => {
      this.blur.apply(coefficients, image);
      this.measurements.stencil.apply(weighted, coefficients);
      return this.planes.dotWithin(coefficients, weighted, area);
    });
  }

  /** Lends the spline coefficients of the blurred image, extended, as patches take them. */
  withCoefficients<Output>(image: Pointer, work: (coefficients: Pointer) => Output): Output {
    return this.planes.borrow(1, ([coefficients]) => {
      this.blur.apply(coefficients, image);
      this.planes.extend(coefficients, SPLINE_REACH);
      return work(coefficients);
    });
  }

  /** An estimate of each pixel's posterior deviation that needs no draws. It is smooth, and a little off. */
  localDeviation(out: Pointer): void {
    if (this.preparedAt) this.preconditioner.localDeviation(out, this.density, this.preparedAt);
  }

  smoothingLength(): number {
    return this.preconditioner.smoothingLength(this.density, this.precisions);
  }

  /** ε = Aᵀ(√(γn wn) z₁) + Dᵀ(√(γx wx) z₂). */
  private drawPerturbation(out: Pointer, random: Random): void {
    this.planes.borrow(1, ([noise]) => {
      this.measurements.drawNoise(noise, random);
      this.planes.combine(noise, Math.sqrt(this.precisions.noise), noise, 0, noise);
      this.blur.applyAdjoint(out, noise);
      this.prior.addNoise(out, Math.sqrt(this.precisions.image), random);
    });
  }

  /** out = Hᵀ(target − SᵀWnS H x). It overwrites `target`. */
  private pullTowards(out: Pointer, target: Pointer, image: Pointer): void {
    this.planes.borrow(1, ([weighted]) => {
      this.blur.apply(out, image);
      this.measurements.stencil.apply(weighted, out);
      this.planes.combine(target, 1, target, -1, weighted);
      this.blur.applyAdjoint(out, target);
    });
  }
}
