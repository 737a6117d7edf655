import { latticesOf } from '../data/colours.ts';
import type { Lattice } from '../image/lattice.ts';
import type { Rectangle } from '../image/picture.ts';
import { developResult, paste, scratchPicture } from './developed.ts';
import type { Outputs } from './publish.ts';
import type { Scene } from './scene.ts';

/** For each output pixel along one axis, the frame pixels on either side of it, and the second's share. */
function neighbours(scene: Scene, axis: 'x' | 'y', lattice: Lattice, start: number, count: number): number[][] {
  const { frame } = scene.exposures[scene.reference];
  const last = Math.ceil(((axis === 'x' ? frame.width : frame.height) - lattice[axis]) / lattice.step) - 1;
  return Array.from({ length: count }, (_, index) => {
    const inFrame = scene.region[axis] + (start + index + 0.5) / scene.scale - 0.5;
    const place = Math.max(0, Math.min(last, (inFrame - lattice[axis]) / lattice.step));
    const [before, after] = [Math.floor(place), Math.ceil(place)].map((cell) => lattice[axis] + cell * lattice.step);
    return [before, after, place % 1];
  });
}

/** Stands in for a region that is not yet reconstructed: the enlarged reference, with an unknown deviation. */
export function paintPreview(scene: Scene, outputs: Outputs, region: Rectangle): void {
  const { samples, width, channels, mosaic, development } = scene.exposures[scene.reference].frame;
  const mean = scratchPicture(scene, region);
  for (let colour = 0; colour < mean.channels; colour++) {
    const [lattice] = mosaic ? latticesOf(mosaic, 'RGB'[colour]) : scene.colours.readings[0].lattices;
    const balance = development?.balance[colour] ?? 1;
    const columns = neighbours(scene, 'x', lattice, region.x, region.width);
    neighbours(scene, 'y', lattice, region.y, region.height).forEach(([above, below, down], y) => {
      const [upper, lower] = [above, below].map((row) => row * width * channels + (mosaic ? 0 : colour));
      let at = y * mean.width * mean.channels + colour;
      for (let x = 0; x < region.width; x++, at += mean.channels) {
        const left = columns[x][0] * channels;
        const right = columns[x][1] * channels;
        const across = columns[x][2];
        const top = samples[upper + left] + across * (samples[upper + right] - samples[upper + left]);
        const bottom = samples[lower + left] + across * (samples[lower + right] - samples[lower + left]);
        const value = top + down * (bottom - top);
        mean.data[at] = Number.isFinite(value) ? balance * value : scene.units.level;
      }
    });
  }
  developResult(scene, mean);
  paste(mean, outputs.mean, region);
  mean.data.fill(Number.NaN);
  paste(mean, outputs.std, region);
}
