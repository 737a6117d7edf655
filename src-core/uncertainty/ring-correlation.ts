// The Fourier ring correlation of two pictures: FRC(f) = Σ Re(A B*) / √(Σ |A|² Σ |B|²), summed over each ring |f|.

import type { Picture } from '../image/picture.ts';
import { type Spectrum, taper, transform } from '../register/phase-correlation.ts';

/** Rings to each cycle a frame pixel. */
export const RINGS_PER_CYCLE = 32;

/** Σ |A|², Σ |B|² and Σ Re(A B*) on each ring, from zero to the output's finest wave. Those of several tiles add up. */
export interface RingSums {
  readonly first: Float64Array;
  readonly second: Float64Array;
  readonly cross: Float64Array;
}

/** About how much the Laplacian multiplies the power of a wave, of so many radians an output pixel. */
export function whitening(frequency: number): number {
  return (4 - 4 * Math.cos(frequency / Math.SQRT2)) ** 2;
}

/**
 * The transform of A + iB, where each is a picture's Laplacian. That evens the spectrum, or coarse detail would leak
 * through the taper into rings that hold only noise.
 */
function jointSpectrum(pictures: readonly [Picture, Picture]): Spectrum {
  const [{ width: columns, height: rows }] = pictures;
  const [across, down] = [columns, rows].map((side) => taper(Math.max(0, side - 2)));
  const [width, height] = [across, down].map(({ length }) => 2 ** Math.ceil(Math.log2(Math.max(length, 2))));
  const values = new Float64Array(2 * width * height);
  pictures.forEach(({ data }, part) => {
    for (let y = 0; y < down.length; y++) {
      for (let x = 0, at = (y + 1) * columns + 1; x < across.length; x++, at++) {
        const curvature = 4 * data[at] - data[at - 1] - data[at + 1] - data[at - columns] - data[at + columns];
        values[2 * (y * width + x) + part] = across[x] * down[y] * curvature;
      }
    }
  });
  transform({ width, height, values }, down.length);
  return { width, height, values };
}

/** Of two grey pictures of one size, which have `scale` pixels to a frame pixel. */
export function sumRings(one: Picture, other: Picture, scale: number): RingSums {
  const { width, height, values } = jointSpectrum([one, other]);
  const rings = (RINGS_PER_CYCLE * scale) / 2 + 1;
  const [first, second, cross] = [0, 1, 2].map(() => new Float64Array(rings));
  for (let v = 0; v < height; v++) {
    const down = Math.min(v, height - v) / height;
    for (let u = 0; u <= width / 2; u++) {
      const ring = Math.round(RINGS_PER_CYCLE * scale * Math.sqrt((u / width) ** 2 + down * down));
      if (ring >= rings) break;
      // A is the part of the transform that is conjugate to the opposite wave's, and iB the rest.
      const at = 2 * (v * width + u);
      const opposite = 2 * (((height - v) % height) * width + ((width - u) % width));
      const aReal = values[at] + values[opposite];
      const aImaginary = values[at + 1] - values[opposite + 1];
      const bReal = values[at + 1] + values[opposite + 1];
      const bImaginary = values[opposite] - values[at];
      // The first and last columns hold their own opposites.
      const share = u === 0 || 2 * u === width ? 0.5 : 1;
      first[ring] += share * (aReal * aReal + aImaginary * aImaginary);
      second[ring] += share * (bReal * bReal + bImaginary * bImaginary);
      cross[ring] += share * (aReal * bReal + aImaginary * bImaginary);
    }
  }
  return { first, second, cross };
}

/** The correlation on each ring. A ring holds few waves, so its neighbours have a share in it. */
export function correlationByRing({ first, second, cross }: RingSums): number[] {
  const own = Array.from(cross, (sum, ring) => sum / Math.sqrt(first[ring] * second[ring]) || 0);
  // The whitening leaves nothing on the first ring, and any two pictures of one scene agree there.
  own[0] = 1;
  return own.map((value, ring) => ((own[ring - 1] ?? value) + 2 * value + (own[ring + 1] ?? value)) / 4);
}

/** Where a correlation first falls under `level`, in cycles a frame pixel. If it never does, that is its last ring. */
export function firstCrossing(correlation: readonly number[], level: number): number {
  const under = correlation.findIndex((value, ring) => ring > 0 && value < level);
  if (under < 0) return (correlation.length - 1) / RINGS_PER_CYCLE;
  const [before, after] = [correlation[under - 1], correlation[under]];
  return (under - (level - after) / (Math.max(before, level) - after)) / RINGS_PER_CYCLE;
}
