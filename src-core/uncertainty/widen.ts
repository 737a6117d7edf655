// One set of weights widens both the map and the draws, so that a pixel has the same variance in each.

import type { ChannelPosterior } from '../infer/posterior.ts';
import type { Pointer } from '../kernels/heap.ts';
import type { Random } from '../sampling/random.ts';
import type { TermWeights } from './calibration.ts';
import {
  findBlurShift,
  findNearbyVariance,
  findPlaceVariance,
  findRetainedShift,
  findSquaredSlope,
} from './error-terms.ts';

/** In frame pixels: how far the same error of place reaches, and the same noise that frames share. */
const CORRELATION_LENGTH = { place: 4, noise: 1 };

/** Widens any channel's sampled variance by what its prior misses. */
export function inflateVariance(variance: Pointer, posterior: ChannelPosterior, weights: TermWeights): void {
  const { planes } = posterior;
  planes.borrow(1, ([nearby]) => {
    if (weights.nearby > 0) findNearbyVariance(nearby, posterior, variance);
    planes.combine(variance, weights.sampled, variance, weights.nearby, nearby);
  });
}

function findMotionVariance(out: Pointer, guide: ChannelPosterior, weights: TermWeights): void {
  guide.planes.borrow(1, ([slope]) => {
    findPlaceVariance(out, guide, weights.motion, weights.slope);
    findSquaredSlope(slope, guide);
    guide.planes.multiply(out, out, slope);
  });
}

/** out = the variance that errors in the model's estimates add to the first channel. */
export function measureNuisanceVariance(out: Pointer, guide: ChannelPosterior, weights: TermWeights): void {
  const { planes, precisions } = guide;
  planes.borrow(1, ([term]) => {
    planes.fill(out, weights.noise / precisions.noise);
    findMotionVariance(term, guide, weights);
    planes.combine(out, 1, out, 1, term);
    findBlurShift(term, guide);
    planes.multiply(term, term, term);
    planes.combine(out, 1, out, weights.blur, term);
    findRetainedShift(term, guide);
    planes.multiplyAdd(out, term, term);
  });
}

/** Scales a centred draw of the scene, pixel by pixel, as `inflateVariance` does its variance. */
export function inflateDraw(draw: Pointer, posterior: ChannelPosterior, weights: TermWeights): void {
  const { planes } = posterior;
  planes.borrow(2, ([sampled, gain]) => {
    posterior.localDeviation(sampled);
    planes.multiply(sampled, sampled, sampled);
    planes.copy(gain, sampled);
    inflateVariance(gain, posterior, weights);
    planes.divide(gain, gain, sampled);
    planes.squareRoot(gain, gain);
    planes.multiply(draw, draw, gain);
  });
}

/** out = smooth noise of variance 1, which is alike over about `length` frame pixels. */
function drawField(out: Pointer, { planes, data }: ChannelPosterior, length: number, random: Random): void {
  const sigma = (length * data.source.scale) / 2;
  planes.borrow(1, ([white]) => {
    planes.drawWhite(white, random);
    planes.smoothGaussian(out, white, sigma);
    planes.scale(out, Math.max(1, 2 * Math.sqrt(Math.PI) * sigma), out);
  });
}

/** draw += errors whose variance is `measureNuisanceVariance`. One of the blur moves the whole picture together. */
export function addNuisanceDraw(draw: Pointer, guide: ChannelPosterior, weights: TermWeights, random: Random): void {
  const { planes, precisions } = guide;
  planes.borrow(2, ([term, field]) => {
    drawField(field, guide, CORRELATION_LENGTH.noise, random);
    planes.combine(draw, 1, draw, Math.sqrt(weights.noise / precisions.noise), field);
    findMotionVariance(term, guide, weights);
    planes.squareRoot(term, term);
    drawField(field, guide, CORRELATION_LENGTH.place, random);
    planes.multiplyAdd(draw, term, field);
    findBlurShift(term, guide);
    planes.combine(draw, 1, draw, Math.sqrt(weights.blur) * random.normal(), term);
    findRetainedShift(term, guide);
    // Its size is known.
    planes.combine(draw, 1, draw, Math.sign(random.normal()), term);
  });
}
