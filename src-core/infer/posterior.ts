import type { DataTerm } from '../accumulate/data-term.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import { soften } from '../model/optics/soften.ts';
import type { Prior } from '../model/prior/prior.ts';
import { solveByConjugateGradients } from '../sampling/conjugate-gradients.ts';
import type { Gaussian } from '../sampling/gaussian.ts';
import { createRandom, type Random } from '../sampling/random.ts';
import { LoneFrame } from './lone-frame.ts';
import { type Precisions, Preconditioner } from './preconditioner.ts';

export interface SolveLimits {
  readonly maxSteps: number;
  /** Stop once rᵀP⁻¹r, the squared error in posterior deviations, is below this for the whole tile. */
  readonly tolerance: number;
}

type DirectSolver = (out: Pointer, residual: Pointer, precisions: Precisions) => void;

/**
 * One channel of one tile, given γn and γx: Q = γn AᵀWnA + γx DᵀWxD and b = γn AᵀWn y, with A = S H. It holds
 * the mean m and one centred draw e, which the warm-up improves together.
 */
export class ChannelPosterior {
  readonly mean: Pointer;
  readonly centredDraw: Pointer;
  precisions: Precisions = { noise: 1, image: 1 };
  /** Q⁻¹, where Q has a structure that gives it. */
  directSolver: DirectSolver | null = null;
  private preparedAt: Precisions | null = null;
  /** How much data each pixel has, smoothed. */
  readonly density: Pointer;
  private readonly preconditioner: Preconditioner;
  private lone: LoneFrame | null = null;

  constructor(
    readonly planes: Planes,
    readonly data: DataTerm,
    /** Which of the data's channels this is. */
    readonly channel: number,
    readonly prior: Prior,
  ) {
    this.mean = planes.create();
    this.centredDraw = planes.create();
    this.density = planes.create();
    this.preconditioner = new Preconditioner(planes, prior);
  }

  /** Call after any change of the weights or the blur, with the γ that the next solves will use. */
  prepare(precisions: Precisions, weightsChanged: boolean): void {
    this.precisions = precisions;
    this.preparedAt = precisions;
    if (weightsChanged) this.data.smoothDensity(this.density);
    this.lone = LoneFrame.of(this.data, this.prior, precisions);
    this.preconditioner.update(this.data.spectrum, this.density, precisions, this.lone);
  }

  /** N(Q⁻¹b, Q⁻¹) at the present γ, for a given b. */
  gaussian(linearTerm: Pointer): Gaussian<Pointer> {
    const { directSolver, precisions, prior } = this;
    const solveDirectly = directSolver && ((out: Pointer, r: Pointer): void => directSolver(out, r, precisions));
    return {
      space: this.planes,
      linearTerm,
      applyPrecision: (out: Pointer, image: Pointer): void => {
        this.planes.space.checkpoint?.();
        this.data.apply(out, image);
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
      this.data.gradient(residual, this.mean, this.channel);
      this.prior.addTo(residual, this.precisions.noise, -this.precisions.image, this.mean);
      this.improve(this.mean, residual, limits);
    });
  }

  /** e ← e + CG(ε − Q e). The noise behind ε stays the same, so a few steps keep e a draw as Q drifts. */
  improveDraw(limits: SolveLimits): void {
    const { noise, image } = this.precisions;
    this.planes.borrow(1, ([residual]) => {
      this.data.perturbedGradient(residual, this.centredDraw, 1 / Math.sqrt(noise));
      this.prior.addTo(residual, noise, -image, this.centredDraw);
      this.prior.addNoise(residual, Math.sqrt(image), createRandom(this.data.source.seed, 1));
      this.improve(this.centredDraw, residual, limits);
    });
  }

  /** out = Q⁻¹ε, a new centred draw. */
  drawCentred(out: Pointer, random: Random, limits: SolveLimits): void {
    this.planes.borrow(1, ([residual]) => {
      this.drawPerturbation(residual, random);
      this.solve(out, residual, limits);
    });
  }

  /** out = Q⁻¹ r. It overwrites r. */
  solve(out: Pointer, residual: Pointer, limits: SolveLimits): void {
    this.planes.zero(out);
    this.improve(out, residual, limits);
  }

  /** out = the scene that some unknowns stand for. */
  sceneOf(out: Pointer, unknowns: Pointer): void {
    soften(this.planes, out, unknowns, this.data.source.blur.softness);
  }

  /** out = the scene's mean, with any blur that is to be left in it. */
  shownMean(out: Pointer): void {
    const { softness, retained } = this.data.source.blur;
    soften(this.planes, out, this.mean, softness + retained);
  }

  /** An estimate of the scene's posterior deviation at each pixel that needs no draws. It is smooth, and a little off. */
  localDeviation(out: Pointer, softness: number = this.data.source.blur.softness): void {
    if (this.preparedAt) this.preconditioner.localDeviation(out, this.density, this.preparedAt, softness);
  }

  smoothingLength(): number {
    return this.preconditioner.smoothingLength(this.density, this.precisions);
  }

  private improve(solution: Pointer, residual: Pointer, limits: SolveLimits): void {
    const [system, { lone }] = [this.gaussian(residual), this];
    solveByConjugateGradients(system, solution, residual, limits);
    if (!lone) return;
    // What a short solve has yet to fit of a lone frame would pass for its noise.
    const precondition = (out: Pointer, r: Pointer): void => lone.fitPixels(out, r);
    solveByConjugateGradients({ ...system, precondition }, solution, residual, { maxSteps: 1, tolerance: 0 });
  }

  /** ε = Aᵀ(√(γn wn) z₁) + Dᵀ(√(γx wx) z₂). */
  private drawPerturbation(out: Pointer, random: Random): void {
    this.data.drawNoise(out, Math.sqrt(this.precisions.noise), random);
    this.prior.addNoise(out, Math.sqrt(this.precisions.image), random);
  }
}
