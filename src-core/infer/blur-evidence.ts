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
}

/** Positive when the mean lacks fine detail that the frames could have shown: the blur is wider than assumed. */
export function excessOf({ found, foundFineness, resolved, resolvedFineness }: BlurEvidence): number {
  return Math.log(resolvedFineness / resolved / (foundFineness / found));
}

const STEP = 0.1;

/** out = L x, to fourth order. */
function roughen(planes: Planes, out: Pointer, image: Pointer): void {
  const taps = [1 - (5 / 4) * STEP, (2 / 3) * STEP, -STEP / 24];
  planes.heap.scoped(() => planes.filter(out, image, planes.storeTaps(taps)));
  planes.combine(out, 1 / STEP, image, -1 / STEP, out);
}

/** Over each of these areas. */
export function weighBlur(
  { planes, data, prior, mean, centredDraw }: ChannelPosterior,
  areas: readonly Rectangle[],
): BlurEvidence[] {
  return planes.borrow(2, ([weighted, filtered]) => {
    const sumsWith = (image: Pointer): number[] => areas.map((area) => planes.dotWithin(weighted, image, area));
    const finenessOf = (image: Pointer): number[] => {
      roughen(planes, filtered, image);
      return sumsWith(filtered);
    };
    prior.addTo(weighted, 0, 1, mean);
    const foundFineness = finenessOf(mean);
    data.apply(weighted, centredDraw);
    const [resolved, resolvedFineness] = [sumsWith(centredDraw), finenessOf(centredDraw)];
    return areas.map((area, index) => ({
      found: prior.penalty(mean, area),
      foundFineness: foundFineness[index],
      resolved: resolved[index],
      resolvedFineness: resolvedFineness[index],
    }));
  });
}

/** out = ∂m/∂σ² = Q⁻¹ γn AᵀWnA L m, to the few steps that an error bar needs. */
export function blurSensitivity(posterior: ChannelPosterior, out: Pointer): void {
  const { planes, mean, precisions } = posterior;
  planes.borrow(1, ([residual]) => {
    roughen(planes, out, mean);
    planes.scale(out, precisions.noise, out);
    posterior.data.apply(residual, out);
    posterior.solve(out, residual, { maxSteps: 3, tolerance: 0 });
  });
}
