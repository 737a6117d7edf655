// One Gauss–Newton step for a source's place and flux, over all frames at once, with its neighbours taken out.

import { storeStars } from '../../model/stars/views.ts';
import type { Source, Zone } from './zone.ts';

/** In star widths. */
const LONGEST_MOVE = 0.35;
/** A change of less than this many deviations is not worth drawing. */
const NEGLIGIBLE = 0.1;
/** Besides the fluxes: the place, and the excess of width (xx, xy, yy). */
const UNKNOWNS = 5;

/** Of a flux in all the colours that are known, in deviations. */
function significanceOf(flux: readonly number[], deviations: readonly number[]): number {
  let sum = 0;
  let precision = 0;
  for (let colour = 0; colour < flux.length; colour++) {
    const weight = 1 / (deviations[colour] * deviations[colour]);
    sum += weight * flux[colour];
    precision += weight;
  }
  return sum / Math.sqrt(precision) || 0;
}

/** It returns how far the source moved, in deviations. */
export function fitSource({ tile, shots, views, noise, width }: Zone, source: Source): number {
  const { heap, kernels } = tile;
  const colours = source.flux.length;
  const mark = heap.mark();
  const out = heap.allocate(4 * (colours + UNKNOWNS));
  const work = heap.allocate(600 + 32 * (views.count + shots.length));
  const star = storeStars(heap, [source]);
  const spare = (2 * noise.slack * Math.max(...source.flux)) ** 2;
  const saturated = Boolean(kernels.fitStar(out, work, views.first, views.count, shots.length, star, colours, spare));
  const fit = heap.doubles(out, 2 * (colours + UNKNOWNS));
  const at = 2 * colours;
  // A guess that is far too faint does not reach past its own saturated core.
  const fluxStd = source.flux.map((_, colour) => fit[2 * colour + 1]);
  const isHidden = saturated && !fluxStd.some(Number.isFinite);
  const flux = source.flux.map((value, colour) => (isHidden ? 4 * value : value + fit[2 * colour]));
  source.findings = {
    xStd: fit[at + 1],
    yStd: fit[at + 3],
    fluxStd,
    significance: isHidden ? Number.POSITIVE_INFINITY : significanceOf(flux, fluxStd),
    excess: [fit[at + 4], fit[at + 6], fit[at + 8]],
    excessStd: Math.max(fit[at + 5], fit[at + 9]),
    saturated,
  };
  let moved = isHidden ? Number.POSITIVE_INFINITY : 0;
  for (let step = 0; step < at + 4; step += 2) moved = Math.max(moved, Math.abs(fit[step]) / fit[step + 1]);
  if (moved > NEGLIGIBLE) {
    const shortening = Math.min(1, (LONGEST_MOVE * width) / Math.sqrt(fit[at] ** 2 + fit[at + 2] ** 2));
    const next = { x: source.x + shortening * fit[at], y: source.y + shortening * fit[at + 2], flux };
    kernels.moveStar(views.first, views.count, storeStars(heap, [source, next]));
    Object.assign(source, next);
  }
  heap.release(mark);
  return moved > NEGLIGIBLE ? moved : 0;
}
