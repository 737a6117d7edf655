// The posterior takes the blur, the motion and the weights as known. This is what their errors add to its variance.

import type { Homography } from '../image/homography.ts';
import { invert } from '../image/homography.ts';
import type { KnotField } from '../image/mesh.ts';
import { blurSensitivity } from '../infer/blur-evidence.ts';
import type { ChannelPosterior } from '../infer/posterior.ts';
import type { Pointer } from '../kernels/heap.ts';
import { interpolateKnots } from '../kernels/knots.ts';
import { isCautious } from '../model/caution.ts';
import type { TileArea } from '../model/coordinates.ts';
import { referenceToTile } from '../model/coordinates.ts';
import type { ImagingModel } from '../model/imaging-model.ts';

/** Noise that frames share does not average out, and the residuals show only about one part in this many of it. */
const SHARED_NOISE = 3.5;

function addBlurVariance(out: Pointer, posterior: ChannelPosterior, deviation: number): void {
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

function addMotionVariance(
  out: Pointer,
  { planes, mean }: ChannelPosterior,
  field: KnotField,
  toTile: Homography,
): void {
  const [step, , x, , , y] = invert(toTile);
  planes.borrow(2, ([slope, variance]) => {
    planes.kernels.squareSlope(slope, mean, ...planes.shape, planes.space.row);
    interpolateKnots(planes, variance, { x, y, step }, field, field.values);
    planes.scale(variance, 1 / step ** 2, variance);
    planes.multiplyAdd(out, slope, variance);
  });
}

/** out = the variance that errors in the model's estimates add to a channel. */
export function measureNuisanceVariance(
  out: Pointer,
  posterior: ChannelPosterior,
  model: ImagingModel,
  { domain }: TileArea,
): void {
  // A cautious model's noise already stands for the errors that frames share.
  const shared = isCautious(model) ? 0 : SHARED_NOISE * model.noise.residualCorrelation;
  posterior.planes.fill(out, shared / posterior.precisions.noise);
  if (model.blur.deviation > 0) addBlurVariance(out, posterior, model.blur.deviation);
  if (model.blur.retained > 0) addSoftening(out, posterior);
  if (model.motionVariance) addMotionVariance(out, posterior, model.motionVariance, referenceToTile(model, domain));
}
