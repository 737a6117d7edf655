import { DataTerm } from '../data/data-term.ts';
import type { Misfit } from '../data/misfit.ts';
import { sumMisfits } from '../data/misfit.ts';
import { reweigh, type Weighing, type WeighingRule } from '../data/reweigh.ts';
import { STENCIL_PADDING } from '../data/stencil.ts';
import type { Rectangle } from '../image/picture.ts';
import { createGrid } from '../kernels/grid.ts';
import type { Pointer } from '../kernels/heap.ts';
import { Planes } from '../kernels/planes.ts';
import type { SolverSpace } from '../kernels/solver-space.ts';
import { type Blur, createBlur } from '../optics/blur.ts';
import { type BlurShape, roundLike, widenedShape } from '../optics/blur-shape.ts';
import { adaptPrior } from '../posterior/adapt-prior.ts';
import { weighBlur } from '../posterior/blur-evidence.ts';
import { measureBunching } from '../posterior/bunching.ts';
import { averageFrames } from '../posterior/first-estimate.ts';
import { createFourierBlocks } from '../posterior/fourier-blocks.ts';
import { ChannelPosterior } from '../posterior/posterior.ts';
import type { Precisions } from '../posterior/preconditioner.ts';
import { createPrior } from '../prior/priors.ts';
import { createRandom } from '../sampling/random.ts';
import { referenceToTile } from './coordinates.ts';
import { type Disagreement, DisagreementMap } from './disagreement.ts';
import { measureDoubt } from './doubt.ts';
import type { Round, Totals } from './round.ts';
import type { Scene } from './scene.ts';
import { measureSupport } from './support.ts';
import type { TileArea } from './tiling.ts';

/** The model on one tile, with every channel's posterior. It lives on one worker. */
export class Tile {
  readonly planes: Planes;
  readonly posteriors: readonly ChannelPosterior[];
  /** In the tile's own pixels. */
  readonly core: Rectangle;
  disagreement: Disagreement | null = null;
  /** What the doubts about the blur and the motion add to the first channel's variance. */
  readonly doubt: Pointer;
  /** See `measureSupport`. Both are zero until the first channel has settled. */
  readonly support: Pointer;
  private readonly bunching: readonly Pointer[];
  private hasBunching = false;
  private readonly stale = new Set<ChannelPosterior>();

  constructor(
    space: SolverSpace,
    readonly scene: Scene,
    readonly area: TileArea,
  ) {
    const { domain, core } = area;
    const grid = createGrid(domain.width, domain.height, STENCIL_PADDING);
    const planes = new Planes(space, grid, scene.periodic, [domain.x, domain.y]);
    const prior = createPrior(planes, scene.prior);
    const blurs = scene.blurs.map((shape) => createBlur(planes, shape));
    this.planes = planes;
    this.doubt = planes.create();
    this.support = planes.create();
    this.bunching = scene.prior === 'adaptive' ? [planes.create(), planes.create(), planes.create()] : [];
    this.core = { ...core, x: core.x - domain.x, y: core.y - domain.y };
    this.posteriors = scene.colours.readings.flatMap((reading, index) => {
      const seed = createRandom(scene.seed, index).bits();
      const source = { ...scene, reading, seed, referenceToTile: referenceToTile(scene, domain) };
      const data = new DataTerm(planes, source, blurs);
      const added = (reading.chroma?.blurVariance ?? 0) * scene.scale ** 2;
      const widen = (shape: BlurShape): Blur => createBlur(planes, widenedShape(roundLike(shape), added));
      const ofChroma = added > 0 ? new DataTerm(planes, source, scene.blurs.map(widen), data) : data;
      return reading.mixes.map(
        (_, channel) => new ChannelPosterior(planes, channel > 0 ? ofChroma : data, channel, prior, scene.softness),
      );
    });
    this.restart(this.posteriors[0]);
    if (scene.fourier) this.attachFourierBlocks();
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

  /** One round. It returns what it measured on the way. */
  improve(channel: number, round: Round): Partial<Totals> {
    const posterior = this.prepared(channel, round.precisions);
    posterior.improveMean({ maxSteps: round.meanSteps, tolerance: 0 });
    if (round.drawSteps > 0) posterior.improveDeviation({ maxSteps: round.drawSteps, tolerance: 0 });
    const measured = {
      ...(round.weighing && this.reweigh(posterior, round.weighing, round.survey === 'disagreement')),
      ...(round.survey === 'blur' && weighBlur(posterior, this.core)),
    };
    if (round.adapt) {
      // Outliers are known by now, and later changes of weight hardly move this.
      if (!this.hasBunching && this.bunching.length > 0) measureBunching(this.bunching, posterior.data);
      this.hasBunching = true;
      adaptPrior(posterior, this.bunching);
    }
    return measured;
  }

  /** With the weights frozen, solves for the mean to a mean square error of `meanError` posterior deviations. */
  settle(channel: number, precisions: Precisions, meanError: number): void {
    const posterior = this.prepared(channel, precisions);
    posterior.improveMean({ maxSteps: 200, tolerance: meanError * this.planes.dimension });
    if (channel > 0) return;
    measureDoubt(this.doubt, posterior, this.scene, this.area);
    measureSupport(this.support, posterior.data);
  }

  misfit(channel: number): Misfit {
    const { data, mean, channel: inData } = this.posteriors[channel];
    const { count, squares } = sumMisfits(data.misfits(mean, inData, this.core));
    // A count that is smaller makes the noise larger, as sharing it does.
    return { count: count * (inData > 0 ? (data.source.reading.chroma?.worth ?? 1) : 1), squares };
  }

  reweigh(posterior: ChannelPosterior, rule: WeighingRule, noteDisagreement: boolean): Weighing {
    this.stale.add(posterior);
    return posterior.data.withSplines(posterior.mean, (spline) => {
      const map = noteDisagreement && posterior === this.posteriors[0] ? new DisagreementMap(this.planes) : null;
      const weighing = reweigh(posterior.data, spline, rule, this.core, map?.add);
      if (map) this.disagreement = map.worst(this.scene, this.area);
      return weighing;
    });
  }

  private restart(posterior: ChannelPosterior): void {
    const { data } = posterior;
    const [guide] = this.posteriors;
    if (posterior.channel === 0) {
      if (posterior === guide) data.load(this.scene.exposures);
      else guide.data.withSplines(guide.mean, (spline) => data.load(this.scene.exposures, spline));
      data.trustAll();
    }
    averageFrames(posterior, posterior.mean);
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
      this.scene.scale,
      (out, image) => guide.data.apply(out, image),
      (out, image) => guide.prior.addTo(out, 0, 1, image),
    );
    for (const posterior of this.posteriors) {
      posterior.directSolver = (out, residual, { noise, image }) => blocks.solve(out, residual, noise, image);
    }
  }
}
