import { compose, invert } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import type { Pointer } from '../../kernels/heap.ts';
import type { Workspace } from '../../kernels/workspace.ts';
import { createBlur } from '../../model/blur.ts';
import { type BlurEvidence, blurSensitivity, weighBlur } from '../../model/blur-evidence.ts';
import type { SeparableShape } from '../../model/blur-taps.ts';
import type { Exposure } from '../../model/exposure.ts';
import { averageFrames } from '../../model/first-estimate.ts';
import { createFourierBlocks } from '../../model/fourier-blocks.ts';
import { type FrameEvidence, weighFrames } from '../../model/frame-evidence.ts';
import { createGrid } from '../../model/grid.ts';
import { Measurements, type Misfit } from '../../model/measurements.ts';
import { Planes } from '../../model/planes.ts';
import { Posterior } from '../../model/posterior.ts';
import type { Precisions } from '../../model/preconditioner.ts';
import { Prior } from '../../model/prior.ts';
import { reweigh, type Weighing, type WeighingRule } from '../../model/reweigh.ts';
import { STENCIL_PADDING } from '../../model/stencil.ts';
import { createRandom } from '../../sampling/random.ts';
import { referenceToTile, referenceToUnit, type Scene } from '../scene.ts';
import type { TileArea } from '../tiling.ts';
import { type Disagreement, DisagreementMap } from './disagreement.ts';

/** One round of the warm-up, for one channel. */
export interface Round {
  readonly precisions: Precisions;
  readonly meanSteps: number;
  readonly drawSteps: number;
  /** Null leaves wn as it is. */
  readonly weighing: WeighingRule | null;
  /** Whether to learn wx. */
  readonly adapt: boolean;
  /** What else to look at: the evidence about the blur, or where the frames disagree. */
  readonly survey?: 'blur' | 'disagreement';
}

/** Sums over a tile's core. Those of several tiles add up. */
export interface Totals extends Misfit, Partial<BlurEvidence> {
  readonly pixels: number;
  /** Σ wn (A e)²: times γn, the degrees of freedom that the data fixes. */
  readonly spent: number;
  /** Σ wx |D m|², and Σ ln wx. */
  readonly penalty: number;
  readonly logWeights: number;
  readonly changes?: Float64Array;
}

/** In frame pixels. */
const COARSE_DETAIL = 0.7;

/** The model on one tile, with every channel's posterior. It lives on one worker. */
export class Tile {
  readonly planes: Planes;
  readonly posteriors: readonly Posterior[];
  /** In the tile's own pixels. */
  readonly core: Rectangle;
  disagreement: Disagreement | null = null;
  /** What the doubt about the blur adds to the first channel's variance. */
  readonly blurVariance: Pointer;
  private readonly stale = new Set<Posterior>();

  constructor(
    workspace: Workspace,
    readonly scene: Scene,
    readonly area: TileArea,
  ) {
    const { domain, core } = area;
    const grid = createGrid(domain.width, domain.height, STENCIL_PADDING);
    const planes = new Planes(workspace, grid, scene.periodic, [domain.x, domain.y]);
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
      return reading.mixes.map((_, channel) => new Posterior(planes, measurements, channel, prior, blur));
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

  private restart(posterior: Posterior): void {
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

  private prepared(channel: number, precisions: Precisions): Posterior {
    const posterior = this.posteriors[channel];
    posterior.prepare(precisions, this.stale.delete(posterior));
    return posterior;
  }

  private reweigh(posterior: Posterior, rule: WeighingRule, noteDisagreement: boolean): Weighing {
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
