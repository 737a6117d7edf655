import type { Mosaic } from '../../../src-core/image/stack.ts';
import type { Raster } from '../raster.ts';

export const MOSAICS: readonly Mosaic[] = ['RGGB', 'GRBG', 'GBRG', 'BGGR'];

/** The pattern that starts `x` columns and `y` rows further on. */
export function shiftMosaic(mosaic: Mosaic, x: number, y: number): Mosaic {
  // In MOSAICS, the index is the position of the red pixel.
  return MOSAICS[MOSAICS.indexOf(mosaic) ^ (x & 1) ^ ((y & 1) << 1)];
}

/** How much diagonal neighbours differ on the pixels that the pattern calls green. It is least for the true one. */
export function greenRoughness({ width, height, samples }: Raster, mosaic: Mosaic): number {
  const parity = mosaic[0] === 'G' ? 0 : 1;
  const rowStep = 1 + 2 * Math.floor(height / 256);
  let [sum, count] = [0, 0];
  for (let y = 0; y < height - 1; y += rowStep) {
    for (let x = 2 - ((y + parity) & 1); x < width - 1; x += 2) {
      const at = y * width + x;
      const step = Math.abs(samples[at] - samples[at + width - 1]) + Math.abs(samples[at] - samples[at + width + 1]);
      if (!Number.isFinite(step)) continue;
      sum += step;
      count++;
    }
  }
  return sum / Math.max(1, count);
}
