import type { Misfit } from '../accumulate/misfit.ts';
import type { Rectangle } from '../image/picture.ts';
import type { Pointer } from '../kernels/heap.ts';
import { createRandom } from '../sampling/random.ts';
import { createSampler, isExact, type Sampler } from '../sampling/samplers.ts';
import { averageFrames } from './first-estimate.ts';
import type { ChannelPosterior } from './posterior.ts';
import type { Precisions } from './preconditioner.ts';
import type { SamplingPlan } from './sampling-plan.ts';

/** What γ's next draw needs from one tile's core. Those of several tiles add up. */
export interface ChainTotals extends Misfit {
  /** Σ wx |D x|². */
  readonly penalty: number;
  readonly directions: number;
  readonly accepted: number;
}

/** Sums of the scene's x − m over a chain's kept sweeps. The squares come in two halves, whose difference shows their error. */
export interface ChainSums<Plane = Pointer> {
  readonly counts: readonly [number, number];
  readonly sum: Plane;
  readonly squares: readonly Plane[];
}

/** The same sums in another place, as when they pass between workers. */
export function moveSums<From, To>(
  { counts, sum, squares }: ChainSums<From>,
  move: (plane: From) => To,
): ChainSums<To> {
  return { counts, sum: move(sum), squares: squares.map((plane) => move(plane)) };
}

/** What a channel's chains share: they move x − m, so that no sum of squares subtracts large numbers. */
export interface ChainContext {
  readonly posterior: ChannelPosterior;
  readonly channel: number;
  readonly core: Rectangle;
  /** AᵀWn (y − A m). */
  readonly dataGradient: Pointer;
  /** The γ at which m was solved. */
  readonly precisions: Precisions;
  /** The value that stands for zero in the input's units. */
  readonly zeroLevel: number;
}

const SAMPLING_STREAM = 100;
/** The start's mean square error, in posterior deviations. */
export const START_ERROR = 1e-3;

/** One Markov chain of one channel, on one tile. */
export class Chain {
  private readonly state: Pointer;
  private readonly sum: Pointer;
  private readonly squares: readonly Pointer[];
  private readonly counts: [number, number] = [0, 0];
  private acceptances = 0;
  private last?: { readonly sweep: number; readonly outcome: Pick<ChainTotals, 'directions' | 'accepted'> };
  private readonly sampler: Sampler<Pointer>;

  /**
   * An exact chain starts from a posterior draw, which counts as its first: from the mean alone, the first γx would
   * leap. Any other starts from the frames' plain average, so that it gets no head start that hides its own faults.
   */
  constructor(
    private readonly context: ChainContext,
    private readonly plan: SamplingPlan,
    private readonly index: number,
  ) {
    const { posterior, precisions } = context;
    const { planes } = posterior;
    [this.state, this.sum, ...this.squares] = [planes.create(), planes.create(), planes.create(), planes.create()];
    this.sampler = createSampler(plan, planes);
    posterior.precisions = precisions;
    if (!isExact(plan)) {
      averageFrames(posterior, this.state);
      planes.combine(this.state, 1, this.state, -1, posterior.mean);
      return;
    }
    const limits = { maxSteps: 200, tolerance: START_ERROR * planes.dimension };
    if (index === 0) {
      // The warm-up's own draw is nearly solved already.
      posterior.improveDraw(limits);
      planes.copy(this.state, posterior.centredDraw);
    } else posterior.drawCentred(this.state, this.randomAt(0), limits);
    if (plan.burnIn === 0) this.keep();
  }

  /** Moves x given γ. A sweep that was interrupted is asked for again, and then a channel that has moved stays. */
  move(sweep: number, precisions: Precisions, burningIn: boolean): Pick<ChainTotals, 'directions' | 'accepted'> {
    if (this.last?.sweep === sweep) return this.last.outcome;
    const { posterior, dataGradient, zeroLevel } = this.context;
    const { planes, prior, mean } = posterior;
    posterior.precisions = precisions;
    const { directions, accepted } = planes.borrow(3, ([linearTerm, centre, moved]) => {
      planes.copy(linearTerm, dataGradient);
      prior.addTo(linearTerm, precisions.noise, -precisions.image, mean);
      if (this.plan.sampler === 'rjpo') {
        planes.fill(centre, zeroLevel);
        planes.combine(centre, 1, centre, -1, mean);
      }
      // Some samplers change x as they solve, and an interruption must leave it whole.
      planes.copy(moved, this.state);
      const info = this.sampler.step(this.randomAt(sweep), posterior.gaussian(linearTerm), moved, {
        centre,
        burningIn,
      });
      planes.copy(this.state, moved);
      return info;
    });
    this.acceptances += Number(accepted);
    if (!burningIn) this.keep();
    this.last = { sweep, outcome: { directions, accepted: Number(accepted) } };
    return this.last.outcome;
  }

  /** `misfit` is the mean's. */
  totals(misfit: Misfit): Omit<ChainTotals, 'directions' | 'accepted'> {
    const { posterior, dataGradient, core } = this.context;
    const { planes } = posterior;
    const change = posterior.data.energy(this.state, core) - 2 * planes.dotWithin(this.state, dataGradient, core);
    const penalty = planes.borrow(1, ([image]) => {
      planes.combine(image, 1, posterior.mean, 1, this.state);
      return posterior.prior.penalty(image, core);
    });
    return { count: misfit.count, squares: misfit.squares + change, penalty };
  }

  sums(): ChainSums {
    return { counts: this.counts, sum: this.sum, squares: this.squares };
  }

  private keep(): void {
    const { planes } = this.context.posterior;
    // A rejected move repeats a draw. In the other half, the repeat would pass for agreement.
    const half = (this.acceptances + this.index) % 2;
    planes.borrow(1, ([scene]) => {
      this.context.posterior.sceneOf(scene, this.state);
      planes.combine(this.sum, 1, this.sum, 1, scene);
      planes.multiplyAdd(this.squares[half], scene, scene);
    });
    this.counts[half]++;
  }

  /** The same on every tile, so that tiles draw the same noise where they overlap. */
  private randomAt(sweep: number): ReturnType<typeof createRandom> {
    return createRandom(this.plan.seed, SAMPLING_STREAM, this.context.channel, this.index, sweep);
  }
}
