import type { Rectangle } from '../image/picture.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Planes } from '../kernels/planes.ts';
import type { ChannelPosterior } from './posterior.ts';

/**
 * Widening the blur by dσ² turns A into A (1 − L dσ²), with L = −½∇². The log evidence's slope in σ² is then
 * γn (A e)ᵀWn A L e − γx (D m)ᵀWx D L m, and its slope in γx is the same with L left out. Both vanish when the
 * detail found in the mean is, on average, as fine as the detail that the frames can resolve. Comparing those two
 * averages needs neither γx nor the solves to have converged. The sums of several tiles add up.
 */
export interface BlurEvidence {
  readonly found: number;
  readonly foundFineness: number;
  readonly resolved: number;
  readonly resolvedFineness: number;
  /** The coarse parts of each, which the blur hardly touches: they show how well the prior fits the scene. */
  readonly foundCoarse: number;
  readonly resolvedCoarse: number;
  /** Σ (H m)² and Σ (L H m)²: the frames' contrast without their noise, and the change that deblurring would make. */
  readonly contrast: number;
  readonly roughness: number;
}

const STEP = 0.1;

/** out = L x, to fourth order. */
function roughen(planes: Planes, out: Pointer, image: Pointer): void {
  const taps = [1 - (5 / 4) * STEP, (2 / 3) * STEP, -STEP / 24];
  planes.heap.scoped(() => planes.filter(out, image, planes.storeTaps(taps)));
  planes.combine(out, 1 / STEP, image, -1 / STEP, out);
}

/** `coarse` is the width of the Gaussian that parts coarse detail from the rest, in output pixels. */
export function weighBlur(posterior: ChannelPosterior, area: Rectangle, coarse: number): BlurEvidence {
  const { planes, prior, mean, deviation } = posterior;
  return planes.borrow(2, ([weighted, filtered]) => {
    const split = (image: Pointer): number[] => {
      roughen(planes, filtered, image);
      const fineness = planes.dotWithin(weighted, filtered, area);
      planes.smoothGaussian(filtered, image, coarse);
      return [fineness, planes.dotWithin(weighted, filtered, area)];
    };
    prior.addTo(weighted, 0, 1, mean);
    const [foundFineness, foundCoarse] = split(mean);
    posterior.data.apply(weighted, deviation);
    const [resolvedFineness, resolvedCoarse] = split(deviation);
    const [found, resolved] = [prior.penalty(mean, area), planes.dotWithin(weighted, deviation, area)];
    posterior.data.blurs[0].apply(weighted, mean);
    roughen(planes, filtered, weighted);
    const [contrast, roughness] = [weighted, filtered].map((image) => planes.dotWithin(image, image, area));
    return { found, foundFineness, foundCoarse, resolved, resolvedFineness, resolvedCoarse, contrast, roughness };
  });
}

/** out = ∂m/∂σ² = Q⁻¹ γn AᵀWnA L m, to the few steps that an error bar needs. */
export function blurSensitivity(posterior: ChannelPosterior, out: Pointer): void {
  const { planes, mean, precisions } = posterior;
  planes.borrow(1, ([residual]) => {
    roughen(planes, out, mean);
    planes.combine(out, precisions.noise, out, 0, out);
    posterior.data.apply(residual, out);
    posterior.solve(out, residual, { maxSteps: 3, tolerance: 0 });
  });
}
