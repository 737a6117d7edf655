import type { Exposure } from '../data/exposure.ts';
import { Measurements, type Misfit } from '../data/measurements.ts';
import { reweigh, type Weighing, type WeighingRule } from '../data/reweigh.ts';
import { STENCIL_PADDING } from '../data/stencil.ts';
import { compose, invert } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import { createGrid } from '../kernels/grid.ts';
import type { Pointer } from '../kernels/heap.ts';
import { Planes } from '../kernels/planes.ts';
import type { SolverSpace } from '../kernels/solver-space.ts';
import { createBlur } from '../optics/blur.ts';
import type { SeparableShape } from '../optics/blur-taps.ts';
import { blurSensitivity, weighBlur } from '../posterior/blur-evidence.ts';
import { averageFrames } from '../posterior/first-estimate.ts';
import { createFourierBlocks } from '../posterior/fourier-blocks.ts';
import { type FrameEvidence, weighFrames } from '../posterior/frame-evidence.ts';
import { ChannelPosterior } from '../posterior/posterior.ts';
import type { Precisions } from '../posterior/preconditioner.ts';
import { Prior } from '../prior/prior.ts';
import { createRandom } from '../sampling/random.ts';
import { referenceToTile, referenceToUnit } from './coordinates.ts';
import { type Disagreement, DisagreementMap } from './disagreement.ts';
import type { Round, Totals } from './round.ts';
import type { Scene } from './scene.ts';
import type { TileArea } from './tiling.ts';

/** In frame pixels. */
const COARSE_DETAIL = 0.7;

/** The model on one tile, with every channel's posterior. It lives on one worker. */
export class Tile {
  readonly planes: Planes;
  readonly posteriors: readonly ChannelPosterior[];
  /** In the tile's own pixels. */
  readonly core: Rectangle;
  disagreement: Disagreement | null = null;
  /** What the doubt about the blur adds to the first channel's variance. */
  readonly blurVariance: Pointer;
  private readonly stale = new Set<ChannelPosterior>();

  constructor(
    space: SolverSpace,
    readonly scene: Scene,
    readonly area: TileArea,
  ) {
    const { domain, core } = area;
    const grid = createGrid(domain.width, domain.height, STENCIL_PADDING);
    const planes = new Planes(space, grid, scene.periodic, [domain.x, domain.y]);
    const prior = new Prior(planes, scene.prior);
    const blur = createBlur(planes, scene.blur);
    this.planes = planes;
    this.blurVariance = planes.create();
    this.core = { ...core, x: core.x - domain.x, y: core.y - domain.y };
    this.posteriors = scene.colours.readings.flatMap((reading, index) => {
      const seed = createRandom(scene.seed, index).bits();
      const measurements = new Measurements(planes, {
        ...scene,
        reading,
        seed,
        referenceToTile: referenceToTile(scene, domain),
      });
      return reading.mixes.map((_, channel) => new ChannelPosterior(planes, measurements, channel, prior, blur));
    });
    for (const posterior of this.posteriors) this.restart(posterior);
    if (scene.fourier) this.attachFourierBlocks();
  }

  /** Starts a channel's warm-up. Later channels start again from the guide's finished weights and mean. */
  enter(channel: number): void {
    if (channel > 0) this.restart(this.posteriors[channel]);
  }

  /** One round. It returns what it measured on the way. */
  improve(channel: number, round: Round): Partial<Totals> {
    const posterior = this.prepared(channel, round.precisions);
    posterior.improveMean({ maxSteps: round.meanSteps, tolerance: 0 });
    posterior.improveDeviation({ maxSteps: round.drawSteps, tolerance: 0 });
    const measured = {
      ...(round.weighing && this.reweigh(posterior, round.weighing, round.survey === 'disagreement')),
      ...(round.survey === 'blur' && weighBlur(posterior, this.core, COARSE_DETAIL * this.scene.scale)),
    };
    if (round.adapt) posterior.adaptPrior();
    return measured;
  }

  /** `enter`, for a leading tile, whose sums decide γ. */
  begin(channel: number): Totals {
    this.enter(channel);
    return this.totals(channel, this.misfit(channel));
  }

  /** `improve`, for a leading tile. */
  round(channel: number, round: Round): Totals {
    const measured = this.improve(channel, round);
    return this.totals(channel, round.weighing ? (measured as Misfit) : { ...measured, ...this.misfit(channel) });
  }

  /** With the weights frozen, solves for the mean to a mean square error of `meanError` posterior deviations. */
  settle(channel: number, precisions: Precisions, meanError: number): void {
    const posterior = this.prepared(channel, precisions);
    posterior.improveMean({ maxSteps: 200, tolerance: meanError * this.planes.dimension });
    if (channel > 0 || this.scene.blurDoubt === 0) return;
    this.planes.borrow(2, ([sensitivity, shift]) => {
      blurSensitivity(posterior, sensitivity);
      posterior.toImage(shift, sensitivity);
      this.planes.combine(shift, this.scene.blurDoubt, shift, 0, shift);
      this.planes.multiply(this.blurVariance, shift, shift);
    });
  }

  misfit(channel: number): Misfit {
    const posterior = this.posteriors[channel];
    const { measurements, mean } = posterior;
    return posterior.withCoefficients(mean, (spline) => measurements.misfit(posterior.channel, spline, this.core));
  }

  weighFrames(): FrameEvidence[] {
    const toUnit = compose(referenceToUnit(this.scene), invert(referenceToTile(this.scene, this.area.domain)));
    return weighFrames(this.posteriors[0], this.core, toUnit);
  }

  /** Reads the guide's pixels again, with corrected motion, brightness and noise. */
  setExposures(exposures: readonly Exposure[], rule: WeighingRule): void {
    this.posteriors[0].measurements.load(exposures);
    this.reweigh(this.posteriors[0], rule, false);
  }

  setBlur(shape: SeparableShape): void {
    this.posteriors[0].blur = createBlur(this.planes, shape);
  }

  smoothingLength(): number {
    return this.posteriors[0].smoothingLength();
  }

  private restart(posterior: ChannelPosterior): void {
    const { measurements } = posterior;
    const [guide] = this.posteriors;
    if (posterior.channel === 0) {
      if (posterior === guide) measurements.load(this.scene.exposures);
      else guide.withCoefficients(guide.mean, (spline) => measurements.load(this.scene.exposures, spline));
      measurements.trustAll();
    }
    averageFrames(posterior, posterior.mean);
    this.stale.add(posterior);
  }

  private prepared(channel: number, precisions: Precisions): ChannelPosterior {
    const posterior = this.posteriors[channel];
    posterior.prepare(precisions, this.stale.delete(posterior));
    return posterior;
  }

  private reweigh(posterior: ChannelPosterior, rule: WeighingRule, noteDisagreement: boolean): Weighing {
    this.stale.add(posterior);
    return posterior.withCoefficients(posterior.mean, (spline) => {
      const map = noteDisagreement && posterior === this.posteriors[0] ? new DisagreementMap(this.planes) : null;
      const weighing = reweigh(posterior.measurements, spline, rule, this.core, map?.add);
      if (map) this.disagreement = map.worst(this.scene, this.area);
      return weighing;
    });
  }

  private totals(channel: number, misfit: Misfit): Totals {
    const posterior = this.posteriors[channel];
    const { core } = this;
    return {
      ...misfit,
      pixels: core.width * core.height,
      spent: posterior.dataEnergy(posterior.deviation, core),
      penalty: posterior.prior.penalty(posterior.mean, core),
      logWeights: posterior.prior.sumLogWeights(core),
    };
  }

  private attachFourierBlocks(): void {
    const [guide] = this.posteriors;
    const blocks = createFourierBlocks(
      this.planes.heap,
      this.planes.grid,
      this.scene.scale,
      (out, image) => guide.applyDataTerm(out, image),
      (out, image) => guide.prior.addTo(out, 0, 1, image),
    );
    for (const posterior of this.posteriors) {
      posterior.directSolver = (out, residual, { noise, image }) => blocks.solve(out, residual, noise, image);
    }
  }
}
