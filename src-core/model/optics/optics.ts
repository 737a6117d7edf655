import type { BlurChoice } from '../../settings/values.ts';
import type { Spread } from './spread.ts';
import { addSpreads, axesOf, meanVariance, NO_SPREAD, roundSpread, spreadOf } from './spread.ts';

/** What blurs the light before the sensor gathers it: all three of these, in frame pixels. */
export interface Optics {
  readonly spread: Spread;
  /** The radius of a disc of defocus. */
  readonly disc: number;
  /** The full width at half maximum of an Airy pattern. */
  readonly airy: number;
}

/** An Airy pattern's FWHM is this many times λ / NA, and this many times the σ of the Gaussian that fits its core. */
const AIRY_WIDTH = 0.5145;
const AIRY_SIGMAS = 2.355;
const CHORDS = 24;

export function gaussianOptics(spread: Spread): Optics {
  return { spread, disc: 0, airy: 0 };
}

/** Null for a blur that is not given as optics. */
export function opticsOf(choice: BlurChoice): Optics | null {
  switch (choice.kind) {
    case 'gaussian':
      return gaussianOptics(roundSpread(choice.sigma ** 2));
    case 'oval':
      return gaussianOptics(
        spreadOf({ longer: choice.along ** 2, shorter: choice.across ** 2, angle: (choice.degrees * Math.PI) / 180 }),
      );
    case 'disc':
      return { spread: roundSpread(choice.sigma ** 2), disc: choice.radius, airy: 0 };
    case 'airy':
      return { spread: NO_SPREAD, disc: 0, airy: choice.width };
    default:
      return null;
  }
}

/** In the words of the `psf` setting. */
export function nameOptics({ spread, disc, airy }: Optics): string {
  const { longer, shorter, angle } = axesOf(spread);
  const figure = (value: number): number => Number(value.toFixed(2));
  const [along, across] = [longer, shorter].map((variance) => figure(Math.sqrt(Math.max(0, variance))));
  if (airy > 0) return `airy:${figure(airy)}`;
  if (disc > 0) return `disc:${figure(disc)}${across > 0 ? `,${across}` : ''}`;
  return along === across
    ? `gaussian:${along}`
    : `oval:${along},${across},${Math.round((angle * 180) / Math.PI + 180) % 180}`;
}

/** The FWHM of a microscope's Airy pattern in pixels, for a wavelength in nanometres and a pixel in micrometres. */
export function airyWidth(numericalAperture: number, wavelength: number, pixelSize: number): number {
  return (AIRY_WIDTH * wavelength) / (1000 * numericalAperture * pixelSize);
}

/** Of the round Gaussian that is most like these optics. */
export function varianceOf({ spread, disc, airy }: Optics): number {
  return meanVariance(spread) + disc ** 2 / 4 + (airy / AIRY_SIGMAS) ** 2;
}

export function widened(optics: Optics, spread: Spread): Optics {
  return { ...optics, spread: addSpreads(optics.spread, spread) };
}

/** 2 J₁(x) / x, as the sum over a disc's chords, by Gauss and Chebyshev. */
export function discResponse(x: number): number {
  const count = CHORDS + Math.ceil(x / 2);
  let sum = 0;
  for (let chord = 1; chord < count; chord++) {
    const place = Math.cos((Math.PI * chord) / count);
    sum += (1 - place ** 2) * Math.cos(x * place);
  }
  return (2 * sum) / count;
}

/** The share of a wave that passes, for frequencies in radians a frame pixel. */
export function responseOfOptics({ spread: [xx, xy, yy], disc, airy }: Optics, across: number, down: number): number {
  const frequency = Math.hypot(across, down);
  const ofCutOff = Math.min(1, (frequency * airy) / (4 * Math.PI * AIRY_WIDTH));
  const diffracted = (2 / Math.PI) * (Math.acos(ofCutOff) - ofCutOff * Math.sqrt(1 - ofCutOff ** 2));
  const gaussian = Math.exp(-0.5 * (xx * across ** 2 + 2 * xy * across * down + yy * down ** 2));
  return gaussian * diffracted * (disc > 0 ? discResponse(disc * frequency) : 1);
}
