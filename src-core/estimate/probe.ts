import type { Splines } from '../accumulate/observation.ts';
import type { WeighingRule } from '../accumulate/reweigh.ts';
import { compose, type Homography, invert } from '../image/homography.ts';
import type { Picture, Rectangle } from '../image/picture.ts';
import { divide } from '../image/regions.ts';
import { type BlurEvidence, weighBlur } from '../infer/blur-evidence.ts';
import { measurePhaseCoherence } from '../infer/phase-coherence.ts';
import { WarmingTile } from '../infer/warming-tile.ts';
import type { Pointer } from '../kernels/heap.ts';
import { referenceToTile, referenceToUnit } from '../model/coordinates.ts';
import type { Exposure } from '../model/exposure.ts';
import type { NoiseLaw } from '../model/noise-law.ts';
import { type Blur, createBlur } from '../model/optics/blur.ts';
import type { BlurShape } from '../model/optics/blur-shape.ts';
import { type FusedPatch, fuseFrames } from './blur/fuse-frames.ts';
import { weighSoftening } from './blur/softening-evidence.ts';
import { type FrameEvidence, weighFrames } from './frames/frame-evidence.ts';
import { compareBlurs, type Likeness, type Newcomer, weighNewcomers } from './frames/newcomers.ts';
import { writeSpline } from './motion/spline.ts';
import { surveyNoise } from './noise/fit-noise-law.ts';
import type { ResidualProducts } from './noise/residual-products.ts';
import { measureResidualProducts } from './noise/residual-products.ts';

/** A small tile of the first channel, on which what all tiles share is measured. Its sums add up over tiles. */
export class Probe extends WarmingTile {
  weighFrames(): FrameEvidence[] {
    return weighFrames(this.tile.posteriors[0], this.tile.core, this.toUnit());
  }

  weighNewcomers(newcomers: readonly Newcomer[], rule: WeighingRule): FrameEvidence[] {
    return weighNewcomers(this.tile.posteriors[0], this.tile.core, this.toUnit(), newcomers, rule);
  }

  compareBlurs(indices: readonly number[]): Likeness[][][] {
    return compareBlurs(this.tile.posteriors[0], this.tile.core, indices);
  }

  /** Reads the guide's pixels again, with corrected motion, brightness and noise. */
  setExposures(exposures: readonly Exposure[], rule: WeighingRule): void {
    const [guide] = this.tile.posteriors;
    guide.data.load(exposures);
    this.tile.reweigh(guide, rule, false);
  }

  setBlurs(shapes: readonly BlurShape[]): void {
    this.tile.posteriors[0].data.blurs = this.blursOf(shapes);
  }

  writeSpline(spline: Picture, extent: Rectangle): void {
    writeSpline(this.tile, spline, extent);
  }

  surveyNoise(law: NoiseLaw): { sums: Float64Array } {
    const [{ data, mean, centredDraw }] = this.tile.posteriors;
    const survey = (first: Splines, second: Splines): Float64Array =>
      surveyNoise(data, first, second, law, this.tile.core);
    return {
      sums: data.withSplines(mean, (first) => data.withSplines(centredDraw, (second) => survey(first, second))),
    };
  }

  weighSoftening(): { equations: Float64Array }[] {
    return weighSoftening(this.tile.posteriors[0], this.tile.core);
  }

  /** The evidence about the blur in cells of about this side. */
  weighBlurByCell(side: number): BlurEvidence[] {
    const { posteriors, core } = this.tile;
    const [columns, rows] = [core.width, core.height].map((length) => Math.max(1, Math.round(length / side)));
    return weighBlur(posteriors[0], divide(core, columns, rows));
  }

  /** See `fuseFrames`. */
  readFused(shapes: readonly BlurShape[]): Picture {
    const { planes, posteriors } = this.tile;
    return planes.borrow(1, ([fused]) => {
      fuseFrames(fused, posteriors[0], this.blursOf(shapes), null);
      return this.read(fused);
    });
  }

  readDenoised(shapes: readonly BlurShape[]): FusedPatch {
    const { planes, posteriors } = this.tile;
    const [guide] = posteriors;
    return planes.borrow(5, ([fused, share, ...coherence]) => {
      measurePhaseCoherence(coherence, guide.data);
      fuseFrames(fused, guide, this.blursOf(shapes), coherence);
      // Where a thing moves and the reference stands alone, its pixels coincide with nothing but themselves.
      planes.fill(share, 1);
      planes.scale(share, planes.dimension / planes.dot(guide.density, share) || 0, guide.density);
      planes.clamp(share, share, 0, 1);
      for (const plane of coherence) planes.multiply(plane, plane, share);
      return { picture: this.read(fused), coherence: [this.read(coherence[0]), this.read(coherence[1])] };
    });
  }

  measureResidualProducts(): ResidualProducts {
    const [{ data, mean }] = this.tile.posteriors;
    return data.withSplines(mean, (splines) => measureResidualProducts(data, splines, this.tile.core));
  }

  smoothingLength(): number {
    return this.tile.posteriors[0].smoothingLength();
  }

  private blursOf(shapes: readonly BlurShape[]): Blur[] {
    return shapes.map((shape) => createBlur(this.tile.planes, shape));
  }

  private read(plane: Pointer): Picture {
    const { planes, core } = this.tile;
    return { width: core.width, height: core.height, channels: 1, data: planes.read(plane, core) };
  }

  private toUnit(): Homography {
    const { model, area } = this.tile;
    return compose(referenceToUnit(model), invert(referenceToTile(model, area.domain)));
  }
}
