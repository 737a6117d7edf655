// A Moffat function is fitted to the stars' cores, and its far wings are a guess. Where the true ones fall faster, that
// guess would dig a moat round the brightest stars. So those stars are asked how much of it is there.

import { mapPoint } from '../../image/homography.ts';
import { ProfileTable } from '../../model/stars/profile.ts';
import { addStarlight } from '../../model/stars/starlight.ts';
import { starAt, storeStars } from '../../model/stars/views.ts';
import { clamp, sumOf } from '../../numeric/statistics.ts';
import type { Shot, Source, Zone } from './zone.ts';
import { isPoint } from './zone.ts';

const ASKED_STARS = 6;
/** The ring that is measured, as shares of the reach of a profile's table. */
const RING = { inner: 0.9, outer: 2.2 };
/** The deviation of the fading before any star is seen, and of what one star says of it at best. */
const DEVIATION = { expected: 0.7, ofStar: 0.2 };
/** A pixel loses half of its weight at this many deviations. */
const OUTLYING = 4;

/** What some pixels say of a change in the fading: pull / precision. */
interface Say {
  readonly pull: number;
  readonly precision: number;
}

/** What one frame says, star by star. A ring has a level of its own, since the ground took up part of the error. */
function measureShot({ tile }: Zone, { layers, table, toFrame, transparency }: Shot, stars: readonly Source[]): Say[] {
  const { heap, kernels } = tile;
  return heap.scoped(() => {
    const [out, stored] = [heap.allocate(4), storeStars(heap, stars)];
    const [whole, faded] = [0, 1].map((fading) => new ProfileTable(tile.space, { ...table.profile, fading }));
    const places = stars.map(({ x, y }) => mapPoint(toFrame, x, y));
    const says = layers.map(({ planes, canvas, colour, noise, view, values }) => {
      const wings = planes.create();
      stars.forEach(({ flux }, at) => {
        addStarlight(wings, canvas, whole, places[at], transparency * flux[colour], noise);
        addStarlight(wings, canvas, faded, places[at], -transparency * flux[colour], noise);
      });
      return stars.map((_, at) => {
        kernels.measureWings(
          out,
          view,
          values,
          wings,
          starAt(stored, at),
          RING.inner * table.reach,
          RING.outer * table.reach,
          OUTLYING,
        );
        const [pull, precision] = heap.doubles(out, 2);
        return { pull, precision };
      });
    });
    return stars.map((_, at) => together(says.map((ofLayer) => ofLayer[at])));
  });
}

function together(says: readonly Say[]): Say {
  return { pull: sumOf(says, ({ pull }) => pull), precision: sumOf(says, ({ precision }) => precision) };
}

/** The share of the far wings that is missing in all of a zone's frames. A halo that exceeds them stays in the image. */
export function fitFading(zone: Zone): number {
  const stars = zone.sources
    .filter(isPoint)
    .sort((first, second) => second.flux[0] - first.flux[0])
    .slice(0, ASKED_STARS);
  const byShot = zone.shots.map((shot) => measureShot(zone, shot, stars));
  const { pull, precision } = together(
    stars.map((_, at) => {
      const say = together(byShot.map((says) => says[at]));
      const kept = 1 / (1 + say.precision * DEVIATION.ofStar ** 2);
      return { pull: kept * say.pull, precision: kept * say.precision };
    }),
  );
  const { fading } = zone.shots[zone.reference].table.profile;
  return clamp((fading * precision + pull) / (precision + DEVIATION.expected ** -2), 0, 1);
}
