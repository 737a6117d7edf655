import type { Exposure } from '../data/exposure.ts';
import type { Likeness } from '../data/likeness.ts';
import { measureLikeness } from '../data/likeness.ts';
import type { Misfit } from '../data/misfit.ts';
import type { NoiseLaw } from '../data/noise-law.ts';
import { surveyNoise } from '../data/noise-law.ts';
import type { Splines } from '../data/observation.ts';
import type { WeighingRule } from '../data/reweigh.ts';
import { compose, invert } from '../image/homography.ts';
import type { Picture, Rectangle } from '../image/picture.ts';
import { createBlur } from '../optics/blur.ts';
import type { BlurShape } from '../optics/blur-shape.ts';
import { type FrameEvidence, weighFrames } from '../posterior/frame-evidence.ts';
import { fuseFrames } from '../posterior/fuse-frames.ts';
import type { Precisions } from '../posterior/preconditioner.ts';
import { weighSoftening } from '../posterior/softening-evidence.ts';
import { referenceToTile, referenceToUnit } from './coordinates.ts';
import type { Round, Totals } from './round.ts';
import { writeSpline } from './spline.ts';
import type { Tile } from './tile.ts';

/** A tile that stays on its worker, as a probe or a leader, and reports the sums from which the others' γ is learnt. */
export class ResidentTile {
  constructor(readonly tile: Tile) {}

  begin(channel: number): Totals {
    this.tile.enter(channel);
    return this.totals(channel, this.tile.misfit(channel));
  }

  round(channel: number, round: Round): Totals {
    const measured = this.tile.improve(channel, round);
    return this.totals(channel, round.weighing ? (measured as Misfit) : { ...measured, ...this.tile.misfit(channel) });
  }

  settle(channel: number, precisions: Precisions, meanError: number): void {
    this.tile.settle(channel, precisions, meanError);
  }

  weighFrames(): FrameEvidence[] {
    const { scene, area, posteriors, core } = this.tile;
    return weighFrames(
      posteriors[0],
      core,
      compose(referenceToUnit(scene), invert(referenceToTile(scene, area.domain))),
    );
  }

  /** Reads the guide's pixels again, with corrected motion, brightness and noise. */
  setExposures(exposures: readonly Exposure[], rule: WeighingRule): void {
    const [guide] = this.tile.posteriors;
    guide.data.load(exposures);
    this.tile.reweigh(guide, rule, false);
  }

  setBlurs(shapes: readonly BlurShape[]): void {
    const { posteriors, planes } = this.tile;
    posteriors[0].data.blurs = shapes.map((shape) => createBlur(planes, shape));
  }

  writeSpline(spline: Picture, extent: Rectangle): void {
    writeSpline(this.tile, spline, extent);
  }

  surveyNoise(law: NoiseLaw): { sums: Float64Array } {
    const [{ data, mean, deviation }] = this.tile.posteriors;
    const survey = (first: Splines, second: Splines): Float64Array =>
      surveyNoise(data, first, second, law, this.tile.core);
    return { sums: data.withSplines(mean, (first) => data.withSplines(deviation, (second) => survey(first, second))) };
  }

  weighSoftening(): { equations: Float64Array }[] {
    return weighSoftening(this.tile.posteriors[0], this.tile.core);
  }

  /** See `fuseFrames`. */
  readFused(shapes: readonly BlurShape[], denoises: boolean): Picture {
    const { planes, posteriors, core } = this.tile;
    return planes.borrow(1, ([fused]) => {
      fuseFrames(
        fused,
        posteriors[0],
        shapes.map((shape) => createBlur(planes, shape)),
        denoises,
      );
      return { width: core.width, height: core.height, channels: 1, data: planes.read(fused, core) };
    });
  }

  measureLikeness(): Likeness {
    const [{ data, mean }] = this.tile.posteriors;
    return data.withSplines(mean, (splines) => measureLikeness(data, splines, this.tile.core));
  }

  smoothingLength(): number {
    return this.tile.posteriors[0].smoothingLength();
  }

  private totals(channel: number, misfit: Misfit): Totals {
    const { core, planes, posteriors } = this.tile;
    const { data, prior, mean, deviation } = posteriors[channel];
    return {
      ...misfit,
      pixels: core.width * core.height,
      spent: data.energy(deviation, core),
      penalty: prior.penalty(mean, core),
      logWeights: planes.sumLogsWithin(prior.strength, core),
    };
  }
}
