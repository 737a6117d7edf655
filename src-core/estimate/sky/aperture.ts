import type { Pointer } from '../../kernels/heap.ts';
import type { ProfileTable } from '../../model/stars/profile.ts';
import { sumOf } from '../../numeric/statistics.ts';
import type { Layer } from './layer.ts';
import type { Shot, Zone } from './zone.ts';

/**
 * The floats of a star's light in one frame. `skyLight` is what its ring of sky took from it, and `misfit` is χ² for each of
 * its `pixels`, with no allowance for what is around the star.
 */
export const LIGHT_FIELDS = { flux: 0, variance: 1, skyLight: 2, misfit: 3, pixels: 4, flag: 5, count: 6 } as const;

/** What the kernels keep of each pixel. */
const PIXEL_FIELDS = 11;

/**
 * What the kernels need to measure stars in a shot that has layers, as it was last drawn. The profile that is `fitted`
 * need not be the one that the stars are drawn with. It lives in the caller's scope of the heap.
 */
export function openAperture({ tile, ground, width, noise }: Zone, { layers }: Shot, fitted: ProfileTable): Pointer {
  const { heap, kernels } = tile;
  const sideOn = ({ view, canvas }: Layer): number =>
    (2 * kernels.apertureRadius(view, Number.MAX_VALUE)) / canvas.step;
  const pixels = heap.allocate(4 + PIXEL_FIELDS * sumOf(layers, (layer) => Math.ceil(sideOn(layer) + 5) ** 2));
  const [fit, setting] = [heap.allocate(16), heap.allocate(10)];
  heap.integers(setting, 6).set([layers[0].view, layers.length, ground.length, fitted.pointer, pixels, fit]);
  heap.floats(setting, 10).set([width, noise.photon, noise.slack, fitted.light], 6);
  return setting;
}
