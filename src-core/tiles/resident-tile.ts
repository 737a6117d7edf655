import type { Exposure } from '../data/exposure.ts';
import type { Misfit } from '../data/misfit.ts';
import type { WeighingRule } from '../data/reweigh.ts';
import { compose, invert } from '../image/homography.ts';
import { createBlur } from '../optics/blur.ts';
import type { BlurShape } from '../optics/blur-taps.ts';
import { type FrameEvidence, weighFrames } from '../posterior/frame-evidence.ts';
import type { Precisions } from '../posterior/preconditioner.ts';
import { referenceToTile, referenceToUnit } from './coordinates.ts';
import type { Round, Totals } from './round.ts';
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
