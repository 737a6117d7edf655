import type { BayerMosaic } from '../../../src-core/image/stack.ts';
import type { Raster } from '../raster.ts';

export const MOSAICS: readonly BayerMosaic[] = ['RGGB', 'GRBG', 'GBRG', 'BGGR'];

/** The pattern that starts `x` columns and `y` rows further on. */
export function shiftMosaic(mosaic: BayerMosaic, x: number, y: number): BayerMosaic {
  // In MOSAICS, the index is the position of the red pixel.
  return MOSAICS[MOSAICS.indexOf(mosaic) ^ (x & 1) ^ ((y & 1) << 1)];
}

/** How much diagonal neighbours differ on the pixels that the pattern calls green. It is least for the true one. */
export function greenRoughness({ width, height, samples }: Raster, mosaic: BayerMosaic): number {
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

/** In a picture, neighbours are more alike than pixels two apart. In a mosaic of a coloured scene, they are less so. */
export function looksLikeMosaic({ width, height, samples }: Raster): boolean {
  const rowStep = 1 + 2 * Math.floor(height / 256);
  return (
    Math.min(width, height) >= 16 &&
    [1, width].every((step) => {
      let [near, far] = [0, 0];
      for (let y = 0; y < height - 2; y += rowStep) {
        for (let at = y * width; at < (y + 1) * width - 2; at++) {
          near += Math.abs(samples[at + step] - samples[at]) || 0;
          far += Math.abs(samples[at + 2 * step] - samples[at]) || 0;
        }
      }
      return near > 1.15 * far;
    })
  );
}
