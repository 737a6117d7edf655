import { DataTerm } from '../accumulate/data-term.ts';
import { type Disagreement, DisagreementMap } from '../accumulate/disagreement.ts';
import type { Misfit } from '../accumulate/misfit.ts';
import { sumMisfits } from '../accumulate/misfit.ts';
import type { Splines } from '../accumulate/observation.ts';
import { reweigh, type WeighingRule, withWeigher } from '../accumulate/reweigh.ts';
import { STENCIL_PADDING } from '../accumulate/stencil.ts';
import type { Rectangle } from '../image/picture.ts';
import { createGrid } from '../kernels/grid.ts';
import type { Pointer } from '../kernels/heap.ts';
import { Planes } from '../kernels/planes.ts';
import type { SolverSpace } from '../kernels/solver-space.ts';
import type { TileArea } from '../model/coordinates.ts';
import { referenceToTile } from '../model/coordinates.ts';
import type { ImagingModel } from '../model/imaging-model.ts';
import { type Blur, createBlur } from '../model/optics/blur.ts';
import { type BlurShape, roundLike, widenedShape } from '../model/optics/blur-shape.ts';
import { createPrior, traitsOf } from '../model/prior/priors.ts';
import { createRandom } from '../sampling/random.ts';
import { adaptPrior } from './adapt-prior.ts';
import { weighBlur } from './blur-evidence.ts';
import { averageFrames } from './first-estimate.ts';
import { createFourierBlocks } from './fourier-blocks.ts';
import { measurePhaseCoherence } from './phase-coherence.ts';
import { ChannelPosterior } from './posterior.ts';
import type { Precisions } from './preconditioner.ts';
import type { Round, Totals } from './round.ts';

/** The streamed frames are taken to fit as well as the held ones, since each frame's precision was set so that they do. */
function ofAllFrames({ streamed }: DataTerm, { count, squares }: Misfit): Misfit {
  const multiple = streamed?.multiple ?? 1;
  return { count: multiple * count, squares: multiple * squares };
}

/** The model on one tile, with every channel's posterior. It lives on one worker. */
export class Tile {
  readonly planes: Planes;
  readonly posteriors: readonly ChannelPosterior[];
  /** In the tile's own pixels. */
  readonly core: Rectangle;
  disagreement: Disagreement | null = null;

  private readonly phaseCoherence: readonly Pointer[];
  private hasCoherence = false;
  private readonly stale = new Set<ChannelPosterior>();

  constructor(
    space: SolverSpace,
    readonly model: ImagingModel,
    readonly area: TileArea,
    keepsHalves: boolean = false,
  ) {
    const { domain, core } = area;
    const grid = createGrid(domain.width, domain.height, STENCIL_PADDING);
    const planes = new Planes(space, grid, model.periodic, [domain.x, domain.y]);
    const prior = createPrior(planes, model.prior);
    const blurs = model.blur.shapes.map((shape) => createBlur(planes, shape));
    this.planes = planes;

    this.phaseCoherence = traitsOf(model).isLearnt ? [planes.create(), planes.create(), planes.create()] : [];
    this.core = { ...core, x: core.x - domain.x, y: core.y - domain.y };
    this.posteriors = model.colours.readings.flatMap((reading, index) => {
      const seed = createRandom(model.solver.seed, index).bits();
      const source = { ...model, reading, seed, keepsHalves, referenceToTile: referenceToTile(model, domain) };
      const data = new DataTerm(planes, source, blurs);
      const added = (reading.chroma?.blurVariance ?? 0) * model.scale ** 2;
      const widen = (shape: BlurShape): Blur => createBlur(planes, widenedShape(roundLike(shape), added));
      const ofChroma = added > 0 ? new DataTerm(planes, source, model.blur.shapes.map(widen), data) : data;
      return reading.mixes.map(
        (_, channel) => new ChannelPosterior(planes, channel > 0 ? ofChroma : data, channel, prior),
      );
    });
    this.restart(this.posteriors[0]);
    if (model.solver.fourier) this.attachFourierBlocks();
  }

  /** Gives the later channels their pixels and a first estimate, ahead of their warm-up. */
  enterAll(): this {
    for (const posterior of this.posteriors.slice(1)) this.restart(posterior);
    return this;
  }

  /** Starts a channel's warm-up. Later channels start from the guide's finished weights and mean. */
  enter(channel: number): void {
    if (channel > 0) this.restart(this.posteriors[channel]);
  }

  /** One round. It returns what it measured on the way, which includes a weighing's misfit if that is to be `summed`. */
  improve(channel: number, round: Round, summed: boolean = false): Partial<Totals> {
    if (round.admission) this.admit(this.posteriors[channel], round.admission);
    const posterior = this.prepared(channel, round.precisions);
    posterior.improveMean({ maxSteps: round.meanSteps, tolerance: 0 });
    if (round.drawSteps > 0) posterior.improveDraw({ maxSteps: round.drawSteps, tolerance: 0 });
    const measured = {
      ...(round.weighing && this.reweigh(posterior, round.weighing, round.survey === 'disagreement', summed)),
      ...(round.survey === 'blur' && weighBlur(posterior, [this.core])[0]),
    };
    if (round.adapt) {
      // Outliers are known by now, and later changes of weight hardly move this.
      if (!this.hasCoherence && this.phaseCoherence.length > 0)
        measurePhaseCoherence(this.phaseCoherence, posterior.data);
      this.hasCoherence = true;
      adaptPrior(posterior, this.phaseCoherence);
    }
    return measured;
  }

  /** With the weights frozen, solves for the mean to a mean square error of `meanError` posterior deviations. */
  settle(channel: number, precisions: Precisions, meanError: number): void {
    const posterior = this.prepared(channel, precisions);
    posterior.improveMean({ maxSteps: 200, tolerance: meanError * this.planes.dimension });
  }

  misfit(channel: number): Misfit {
    const { data, mean, channel: inData } = this.posteriors[channel];
    const { count, squares } = ofAllFrames(data, sumMisfits(data.misfits(mean, inData, this.core)));
    // A count that is smaller makes the noise larger, as sharing it does.
    return { count: count * (inData > 0 ? (data.source.reading.chroma?.worth ?? 1) : 1), squares };
  }

  reweigh(posterior: ChannelPosterior, rule: WeighingRule, noteDisagreement: boolean, summed: boolean = false): Misfit {
    this.stale.add(posterior);
    return posterior.data.withSplines(posterior.mean, (spline) => {
      const map = noteDisagreement && posterior === this.posteriors[0] ? new DisagreementMap(this.planes) : null;
      const weighing = reweigh(posterior.data, spline, rule, summed ? this.core : null, map?.add);
      if (map) this.disagreement = map.worst(this.model, this.area);
      return ofAllFrames(posterior.data, weighing);
    });
  }

  /** Adds the streamed frames to the sums, each weighed against the present mean. */
  private admit(posterior: ChannelPosterior, rule: WeighingRule): void {
    const { data, mean } = posterior;
    const [guide] = this.posteriors;
    this.stale.add(posterior);
    if (posterior === guide) this.hasCoherence = false;
    const add = (background: Splines | null): void =>
      data.withSplines(mean, (splines) =>
        withWeigher(data, splines, rule, (weigh) => data.streamed?.add(weigh, splines, this.core, background)),
      );
    if (posterior === guide) add(null);
    else guide.data.withSplines(guide.mean, add);
  }

  private restart(posterior: ChannelPosterior): void {
    const { data } = posterior;
    const [guide] = this.posteriors;
    if (posterior.channel === 0) {
      if (posterior === guide) data.load(this.model.exposures);
      else guide.data.withSplines(guide.mean, (spline) => data.load(this.model.exposures, spline));
      // A long exposure has only the dark side of an edge, and at its own weight would smear that over the bright side.
      data.trustFirst(this.model.bracket !== undefined);
    }
    averageFrames(posterior, posterior.mean);
    if (posterior.channel === 0 && this.model.bracket) data.trustFirst();

    this.stale.add(posterior);
  }

  private prepared(channel: number, precisions: Precisions): ChannelPosterior {
    const posterior = this.posteriors[channel];
    posterior.prepare(precisions, this.stale.delete(posterior));
    return posterior;
  }

  private attachFourierBlocks(): void {
    const [guide] = this.posteriors;
    const blocks = createFourierBlocks(
      this.planes.heap,
      this.planes.grid,
      this.model.scale,
      (out, image) => guide.data.apply(out, image),
      (out, image) => guide.prior.addTo(out, 0, 1, image),
    );
    for (const posterior of this.posteriors) {
      posterior.directSolver = (out, residual, { noise, image }) => blocks.solve(out, residual, noise, image);
    }
  }
}
