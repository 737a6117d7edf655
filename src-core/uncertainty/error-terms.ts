// What the variance is made of, besides the sampled one. Each term is a plane, in the engine's units.

import { invert } from '../image/homography.ts';
import { blurSensitivity } from '../infer/blur-evidence.ts';
import type { ChannelPosterior } from '../infer/posterior.ts';
import type { Pointer } from '../kernels/heap.ts';
import { interpolateKnots } from '../kernels/knots.ts';

/** In output pixels: how far from where it expects detail the learnt prior may miss some. */
const REACH = 4;

/** out = the sampled variance around each pixel. */
export function findNearbyVariance(out: Pointer, { planes }: ChannelPosterior, sampled: Pointer): void {
  planes.smoothGaussian(out, sampled, REACH);
}

/** out = how far the scene moves if the blur is off by its deviation. */
export function findBlurShift(out: Pointer, posterior: ChannelPosterior): void {
  const { planes, data } = posterior;
  const { deviation } = data.source.blur;
  planes.borrow(1, ([shift]) => {
    if (deviation > 0) blurSensitivity(posterior, shift);
    planes.scale(shift, deviation, shift);
    posterior.sceneOf(out, shift);
  });
}

/** out = the error of leaving blur in on request, which is known. */
export function findRetainedShift(out: Pointer, posterior: ChannelPosterior): void {
  const { planes } = posterior;
  planes.borrow(1, ([scene]) => {
    posterior.sceneOf(scene, posterior.mean);
    posterior.shownMean(out);
    planes.combine(out, 1, scene, -1, out);
  });
}

/** out = the variance of where each pixel is shown, in output pixels²: the meshes' times `motion`, and `slip` frame pixels². */
export function findPlaceVariance(
  out: Pointer,
  { planes, data }: ChannelPosterior,
  motion: number,
  slip: number,
): void {
  const { motionVariance, referenceToTile, scale } = data.source;
  const [step, , x, , , y] = invert(referenceToTile);
  planes.borrow(1, ([ofMeshes]) => {
    if (motionVariance) interpolateKnots(planes, ofMeshes, { x, y, step }, motionVariance, motionVariance.values);
    planes.fill(out, slip);
    planes.combine(out, scale ** 2, out, motion * scale ** 2, ofMeshes);
  });
}

/** out = the scene's squared slope, by which a variance of place becomes one of value. */
export function findSquaredSlope(out: Pointer, posterior: ChannelPosterior): void {
  const { planes } = posterior;
  planes.borrow(1, ([scene]) => {
    posterior.sceneOf(scene, posterior.mean);
    planes.kernels.squareSlope(out, scene, ...planes.shape, planes.space.row);
  });
}
