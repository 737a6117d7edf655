// Stripes of no data, such as Landsat 7's, cross every patch that registration would match. Bridged, they do not.

import { PixelFlag } from '../../../src-core/image/stack.ts';
import { indexOfLeast } from '../../../src-core/numeric/statistics.ts';
import type { Raster } from '../raster.ts';

/** In pixels. Landsat 7's gaps grow to 14, or twice that in its finest band. */
const WIDEST = 32;
/** Across, along each diagonal and down. Each is at right angles to the one two places on. */
const STEPS = [
  [1, 0],
  [1, 1],
  [0, 1],
  [-1, 1],
];
/** A walk across stripes meets this many times more rims than one along them, and one in this share of its steps. */
const LEAST_RIMS = { ratio: 2, share: 0.03 };

function findMissing({ samples, channels, flags, width, height }: Raster): Uint8Array | undefined {
  if (!flags && !(samples instanceof Float32Array && samples.includes(Number.NaN))) return undefined;
  const missing = new Uint8Array(width * height);
  for (let pixel = 0; pixel < missing.length; pixel++)
    if (flags?.[pixel] === PixelFlag.missing || Number.isNaN(samples[pixel * channels])) missing[pixel] = 1;
  return missing;
}

function countRims(missing: Uint8Array, width: number, [across, down]: readonly number[]): number {
  const step = down * width + across;
  let rims = 0;
  for (let row = 0; row < missing.length - width; row += width)
    for (let at = row + 1; at < row + width - 1; at++) rims += missing[at] ^ missing[at + step];
  return rims;
}

/** The raster with its stripes filled in from both sides, and flagged as such: they are still no measurements. */
export function bridgeStripes(raster: Raster): Raster {
  const { width, height, channels, samples } = raster;
  const missing = raster.mosaic ? undefined : findMissing(raster);
  if (!missing) return raster;
  const rims = STEPS.map((step) => countRims(missing, width, step));
  const along = indexOfLeast(rims);
  if (rims[(along + 2) % 4] < Math.max(LEAST_RIMS.ratio * rims[along], LEAST_RIMS.share * missing.length))
    return raster;
  const [lines, length, lineStep, step] = along === 2 ? [height, width, width, 1] : [width, height, 1, width];
  const flags = raster.flags ?? new Uint8Array(missing.length);
  for (let line = 0; line < lines; line++) {
    for (let place = 0, last = -1; place < length; place++) {
      const end = line * lineStep + place * step;
      if (missing[end]) continue;
      const span = last < 0 ? 0 : place - last;
      last = place;
      for (let back = 1; back < span && span <= WIDEST + 1; back++) {
        const pixel = end - back * step;
        flags[pixel] = PixelFlag.interpolated;
        for (let channel = 0; channel < channels; channel++) {
          const [before, after] = [
            samples[(end - span * step) * channels + channel],
            samples[end * channels + channel],
          ];
          samples[pixel * channels + channel] = after + ((before - after) * back) / span;
        }
      }
    }
  }
  return { ...raster, flags };
}
