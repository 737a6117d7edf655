// Stars defeat any prior that favours smoothness. So they are fitted as points, taken out of the frames, and drawn
// back on the result, after Magain, Courbin and Sohy (1998). Values are in the engine's units.

import type { Homography } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import type { Profile } from './profile.ts';

/** In the reference frame's pixels, and under its transparency. */
export interface Star {
  readonly x: number;
  readonly y: number;
  readonly xStd: number;
  readonly yStd: number;
  /** Its light above the sky, summed over a frame's pixels: one value for grey, or three for colour. */
  readonly flux: readonly number[];
  readonly fluxStd: readonly number[];
  /** Its core is clipped in some frames, where the flux rests on its wings. */
  readonly saturated: boolean;
  /** The chance that it is a small galaxy after all, and the variance of its light about its centre if so. */
  readonly galaxyChance: number;
  readonly galaxyVariance: number;
}

/** A source that stays in the image, where it keeps some of the seeing. Its core may be as sharp as a star's. */
export interface CompactSource extends Pick<Star, 'x' | 'y' | 'flux'> {
  /** The variance of its own light about its centre, in frame pixels². */
  readonly variance: number;
  /** How much of that sharpness to draw: a standard normal value in a draw, and null in the mean. */
  readonly sharpening: number | null;
}

/** How one frame shows the stars of one part of the sky. */
export interface Sighting {
  readonly toFrame: Homography;
  readonly transparency: number;
  readonly profile: Profile;
}

/** A pixel's variance grows by photon · light + (slack · light)², where the second part is the profile's own error. */
export interface StarNoise {
  readonly photon: number;
  readonly slack: number;
}

/** What to take out of one frame. */
export interface FrameSky {
  /** Each part of the sky that the frame shows: its area in the reference, and its stars. */
  readonly zones: readonly (Sighting & { readonly area: Rectangle; readonly stars: readonly Star[] })[];
  /** For each colour, how much brighter its sky is than the reference's: see `glowTerms`. */
  readonly glow: readonly (readonly number[])[];
  /** The deviation of the sky's noise, and what stars add to it. */
  readonly noise: number;
  readonly starNoise: StarNoise;
  /** What a star's wings add to the profile's error, as a share of their light. */
  readonly wingSlack: number;
  /** Its saturated pixels, and the sensor's hot and dead ones, in rising order. */
  readonly cores: Int32Array;
  readonly defects: Int32Array;
}

/**
 * What became of a star in one frame. It has a flux if it is good, blended with a neighbour, or clipped in a few pixels.
 * Otherwise it is too saturated, off the frame or masked, under a ray or a trail, or alone with none to compare it to.
 */
export const LightFlag = { good: 0, blended: 1, clipped: 2, saturated: 3, missing: 4, disturbed: 5, alone: 6 } as const;
export type LightFlag = (typeof LightFlag)[keyof typeof LightFlag];

/** Star by star, and exposure by exposure within a star, in shared memory. For colour, of the mean of the three. */
export interface Photometry {
  readonly flux: Float32Array;
  readonly fluxStd: Float32Array;
  readonly flags: Uint8Array;
}

export interface Sky {
  readonly stars: readonly Star[];
  readonly photometry: Photometry;
  readonly compactSources: readonly CompactSource[];
  /** Many of its sources are small galaxies, or seem to be. */
  readonly hasManyGalaxies: boolean;
  /** The variance of the seeing that the image keeps, in frame pixels². */
  readonly keptSeeing: number;
  /** The standard deviation of a star as it is drawn, in frame pixels. */
  readonly drawnSigma: number;
  /** For each exposure, the variance of its stars' cores. */
  readonly seeing: readonly number[];
}

/** The terms of a quadratic, at a place in a frame. */
export function glowTerms(x: number, y: number, { width, height }: { width: number; height: number }): number[] {
  const [u, v] = [(2 * x) / width - 1, (2 * y) / height - 1];
  return [1, u, v, u * u, u * v, v * v];
}
