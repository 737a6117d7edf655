import type { Rectangle } from '../image/picture.ts';
import { createSeparableBlur } from './blur.ts';
import { type SeparableShape, separableTaps } from './blur-taps.ts';
import type { Posterior } from './posterior.ts';

/** The two halves of the log evidence's slope in σ², which is γn (fit − cost). With A′ = ∂A/∂σ²: */
export interface BlurEvidence {
  /** resᵀWn A′m: how much better a wider blur would fit the frames. */
  readonly fit: number;
  /** (A e)ᵀWn (A′e): how much better it would fit a draw of pure noise. */
  readonly cost: number;
}

const VARIANCE_STEP = 0.02;

export function weighBlur(posterior: Posterior, shape: SeparableShape, area: Rectangle): BlurEvidence {
  const { planes, measurements, blur, mean, deviation } = posterior;
  return planes.borrow(4, ([blurred, change, weighted, pull]) => {
    const radius = separableTaps(shape).length - 1;
    const widerTaps = separableTaps({ ...shape, sigma: Math.sqrt(shape.sigma ** 2 + VARIANCE_STEP) }, radius);
    const wider = createSeparableBlur(planes, widerTaps, blur.width);
    const differentiate = (image: number): void => {
      blur.apply(blurred, image);
      wider.apply(change, image);
      planes.combine(change, 1 / VARIANCE_STEP, change, -1 / VARIANCE_STEP, blurred);
      measurements.stencil.apply(weighted, blurred);
    };
    differentiate(mean);
    measurements.backProjection(pull, posterior.channel);
    planes.combine(pull, 1, pull, -1, weighted);
    const fit = planes.dotWithin(pull, change, area);
    differentiate(deviation);
    return { fit, cost: planes.dotWithin(weighted, change, area) };
  });
}
