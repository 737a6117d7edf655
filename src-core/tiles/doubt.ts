// The posterior takes the blur, the motion and the weights as known. This is what their doubt adds to its variance.

import type { Homography } from '../image/homography.ts';
import { invert } from '../image/homography.ts';
import type { KnotField } from '../image/mesh.ts';
import type { Pointer } from '../kernels/heap.ts';
import { interpolateKnots } from '../kernels/knots.ts';
import type { Planes } from '../kernels/planes.ts';
import { clamp } from '../numeric/statistics.ts';
import { blurWidth } from '../optics/blur-shape.ts';
import { blurSensitivity } from '../posterior/blur-evidence.ts';
import type { ChannelPosterior } from '../posterior/posterior.ts';
import { referenceToTile } from './coordinates.ts';
import type { Scene } from './scene.ts';
import type { TileArea } from './tiling.ts';

/** Noise that frames share does not average out, and the residuals show only about one part in this many of it. */
const SHARED_NOISE = 3.5;

function addBlurDoubt(out: Pointer, posterior: ChannelPosterior, deviation: number): void {
  const { planes } = posterior;
  planes.borrow(1, ([shift]) => {
    blurSensitivity(posterior, shift);
    planes.scale(shift, deviation, shift);
    planes.multiplyAdd(out, shift, shift);
  });
}

/** Blur that is left in on request is a known error. */
function addSoftening(out: Pointer, posterior: ChannelPosterior): void {
  const { planes } = posterior;
  planes.borrow(1, ([shift]) => {
    posterior.shownMean(shift);
    planes.combine(shift, 1, shift, -1, posterior.mean);
    planes.multiplyAdd(out, shift, shift);
  });
}

function addMotionDoubt(out: Pointer, { planes, mean }: ChannelPosterior, doubt: KnotField, toTile: Homography): void {
  const [step, , x, , , y] = invert(toTile);
  planes.borrow(2, ([slope, variance]) => {
    planes.kernels.squareSlope(slope, mean, ...planes.shape, planes.space.row);
    interpolateKnots(planes, variance, { x, y, step }, doubt, doubt.values);
    planes.scale(variance, 1 / step ** 2, variance);
    planes.multiplyAdd(out, slope, variance);
  });
}

/** out = the variance that the scene's doubts add to a channel. */
export function measureDoubt(out: Pointer, posterior: ChannelPosterior, scene: Scene, { domain }: TileArea): void {
  posterior.planes.fill(out, (SHARED_NOISE * scene.sharing) / posterior.precisions.noise);
  if (scene.blurDoubt > 0) addBlurDoubt(out, posterior, scene.blurDoubt);
  if (scene.softness > 0) addSoftening(out, posterior);
  if (scene.motionDoubt) addMotionDoubt(out, posterior, scene.motionDoubt, referenceToTile(scene, domain));
}

/**
 * The learnt weights are treated as known, but they come from the mean, and smooth too much wherever it missed detail.
 * On photographs the squared error is this many times the posterior's variance, and some of it lies a few pixels off.
 */
const USUAL_ALLOWANCE = 1.5;
const NEARBY = { share: 0.25, reach: 4 };
/** More is missed under a blur wider than this, in output pixels, and where the frames share their errors. */
const USUAL_BLUR = 0.7;
const MISSED_BY_BLUR = 0.55;
const MISSED_BY_SHARING = 1.1;

/** How many times the posterior's variance the squared error is, on the whole. */
export function allowanceOf({ prior, blurs, scale, sharing }: Scene): number {
  if (prior !== 'adaptive') return 1;
  const blur = Math.sqrt(Math.max(0, blurWidth(blurs[0]) ** 2 - (scale ** 2 - 1) / 12));
  return USUAL_ALLOWANCE * (1 + MISSED_BY_BLUR * clamp(blur - USUAL_BLUR, 0, 1) + MISSED_BY_SHARING * sharing);
}

/** Widens a channel's posterior variance by what the learnt prior is known to miss. */
export function allowForPrior(planes: Planes, variance: Pointer, scene: Scene): void {
  const factor = allowanceOf(scene);
  if (factor === 1) return;
  planes.borrow(1, ([nearby]) => {
    planes.smoothGaussian(nearby, variance, NEARBY.reach);
    planes.combine(variance, factor * (1 - NEARBY.share), variance, factor * NEARBY.share, nearby);
  });
}
