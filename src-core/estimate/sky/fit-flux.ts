// A star's flux in one frame and one colour, with its place held. Pixels are weighed by their photons' noise only. That
// makes a bright star's flux nearly a plain sum, which hardly depends on the profile.

import type { Pixel } from './aperture.ts';
import type { Zone } from './zone.ts';

export interface Fit {
  readonly flux: number;
  readonly variance: number;
  /** χ² for each pixel, with no allowance for what is around the star, and how many there were. */
  readonly misfit: number;
  readonly pixels: number;
  /** The light that the ring of sky took from it. */
  readonly skyLight: number;
  /** The share of its precision that each kind of unusable pixel took away. */
  readonly missing: Readonly<Record<Exclude<Pixel['state'], 'good'>, number>>;
}

/** A pixel that stands out by this many deviations was hit by a ray. */
const HIT = 4.5;
const MOST_HITS = 3;
/** The light that must be inferred from the profile is known to this many times its slack. */
const INFERRED_ERROR = 2;

function varianceOf({ skyVariance, others, share }: Pixel, flux: number, { noise }: Zone): number {
  return skyVariance + noise.photon * (others + Math.max(0, flux * share));
}

/** By weighted least squares, with the weights that a star of this flux has. */
export function fitFlux(
  zone: Zone,
  pixels: readonly Pixel[],
  guess: number,
  skyVariance: number,
): Omit<Fit, 'misfit' | 'pixels'> {
  const missing = { saturated: 0, lost: 0, hit: 0 };
  let [precision, sum, ofSky, skyLight, ofOthers, whole] = [0, 0, 0, 0, 0, 0];
  for (const pixel of pixels) {
    const weight = pixel.share / varianceOf(pixel, guess, zone);
    whole += weight * pixel.share;
    if (pixel.state !== 'good') {
      missing[pixel.state] += weight * pixel.share;
      continue;
    }
    precision += weight * pixel.share;
    sum += weight * pixel.value;
    ofSky += weight;
    skyLight += weight * pixel.sky;
    ofOthers += weight * pixel.others;
  }
  const flux = sum / precision;
  const { slack } = zone.noise;
  const inferred = INFERRED_ERROR * slack * flux * (1 - precision / whole);
  const variance =
    1 / precision + (skyVariance * ofSky ** 2 + (slack * ofOthers) ** 2) / precision ** 2 + inferred ** 2;
  const shares = { saturated: missing.saturated / whole, lost: missing.lost / whole, hit: missing.hit / whole };
  return { flux, variance, missing: shares, skyLight: skyLight / precision };
}

/** It drops the pixels that a ray hit, with those next to them. Null if there are too many. */
export function fitAroundHits(zone: Zone, pixels: readonly Pixel[], guess: number, skyVariance: number): Fit | null {
  const { slack } = zone.noise;
  for (let hits = 0; hits <= MOST_HITS; hits++) {
    const fit = fitFlux(zone, pixels, fitFlux(zone, pixels, guess, skyVariance).flux || 0, skyVariance);
    let [worst, greatest, misfit, count] = [pixels[0], 0, 0, 0];
    for (const pixel of pixels) {
      if (pixel.state !== 'good') continue;
      const light = fit.flux * pixel.share;
      const error = (pixel.value - light) ** 2;
      const variance = varianceOf(pixel, fit.flux, zone) + (slack * light) ** 2;
      const square = error / (variance + pixel.doubt);
      if (square > greatest) {
        worst = pixel;
        greatest = square;
      }
      misfit += error / variance;
      count++;
    }
    if (greatest <= HIT ** 2) return { ...fit, misfit: misfit / count, pixels: count };
    for (const pixel of pixels) {
      if (pixel.state === 'good' && Math.hypot(pixel.x - worst.x, pixel.y - worst.y) < 1.5) pixel.state = 'hit';
    }
  }
  return null;
}
