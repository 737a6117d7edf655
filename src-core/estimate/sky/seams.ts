// Two zones give a source on their seam slightly different places, so both could claim it, or neither. Each therefore
// lists a little more than its own part, and the first to list a source keeps it.

import type { Rectangle } from '../../image/picture.ts';
import type { Star } from '../../model/stars/sky.ts';
import type { ZoneSurvey } from './survey.ts';
import type { ZoneLights } from './transparency.ts';

/** In star widths: how far past its own part a zone lists, and how near two zones' sources are when they are one. */
export const SEAM = { overlap: 0.2, same: 0.6 };

type Place = Pick<Star, 'x' | 'y'>;

/** How far a place lies outside an area's pixels. It is negative within them. */
export function distanceOutside({ x, y, width, height }: Rectangle, place: Place): number {
  return Math.max(x - 0.5 - place.x, y - 0.5 - place.y, place.x - (x + width - 0.5), place.y - (y + height - 0.5));
}

function keepLights({ levels, flux, variance, flags }: ZoneLights, isKept: readonly boolean[]): ZoneLights {
  const frames = flux.length / levels.length;
  const keep = <List extends Float32Array | Uint8Array>(given: List): List => {
    const list = given.slice();
    let end = 0;
    isKept.forEach((kept, star) => {
      if (kept) list.copyWithin(frames * end++, frames * star, frames * (star + 1));
    });
    return list.subarray(0, frames * end || 0) as List;
  };
  return {
    levels: levels.filter((_, star) => isKept[star]),
    flux: keep(flux),
    variance: keep(variance),
    flags: keep(flags),
  };
}

/** The zones, with each source in one of them only. `width` is a star's. */
export function joinZones(zones: readonly ZoneSurvey[], width: number): ZoneSurvey[] {
  const [same, seam] = [SEAM.same * width, (SEAM.same + SEAM.overlap) * width];
  const claimed: Place[] = [];
  return zones.map((zone) => {
    const isOnSeam = (source: Place): boolean => distanceOutside(zone.area, source) > -seam;
    const near = claimed.filter((other) => distanceOutside(zone.area, other) < seam);
    const isNew = (source: Place): boolean =>
      !isOnSeam(source) || !near.some(({ x, y }) => Math.hypot(x - source.x, y - source.y) < same);
    const [stars, compactSources] = [zone.stars.filter(isNew), zone.compactSources.filter(isNew)];
    claimed.push(...[...stars, ...compactSources].filter(isOnSeam));
    return { ...zone, stars, compactSources, lights: keepLights(zone.lights, zone.stars.map(isNew)) };
  });
}
