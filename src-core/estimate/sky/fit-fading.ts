// A Moffat function is fitted to the stars' cores, and its far wings are a guess. Where the true ones fall faster, that
// guess would dig a moat round the brightest stars. So those stars are asked how much of it is there.

import { mapPoint } from '../../image/homography.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { ProfileTable } from '../../model/stars/profile.ts';
import { addStarlight } from '../../model/stars/starlight.ts';
import { clamp, sumOf } from '../../numeric/statistics.ts';
import type { Layer } from './layer.ts';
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

/** Sets what the stars leave in a ring against their wings. The ring has a level of its own, since the ground took up part of the error. */
function measureRing(layer: Layer, wings: Pointer, [x, y]: readonly number[], reach: number): Say {
  const { planes, canvas } = layer;
  const { step, stride } = canvas;
  const [values, light, residual, weights, wing] = [
    layer.values,
    layer.light,
    layer.residual,
    layer.weights,
    wings,
  ].map((plane) => planes.view(plane));
  const [u, v, inner, outer] = [x - canvas.x, y - canvas.y, RING.inner * reach, RING.outer * reach].map(
    (length) => length / step,
  );
  let [total, ofWing, ofRest, squares, products] = [0, 0, 0, 0, 0];
  for (let row = Math.max(0, Math.ceil(v - outer)); row < Math.min(canvas.height, v + outer); row++) {
    for (let column = Math.max(0, Math.ceil(u - outer)); column < Math.min(canvas.width, u + outer); column++) {
      const at = row * stride + column;
      const square = (column - u) ** 2 + (row - v) ** 2;
      if (square < inner ** 2 || square > outer ** 2 || !(weights[at] > 0)) continue;
      const weight = weights[at] / (1 + (weights[at] * residual[at] ** 2) / OUTLYING ** 2);
      const rest = values[at] - light[at];
      total += weight;
      ofWing += weight * wing[at];
      ofRest += weight * rest;
      squares += weight * wing[at] ** 2;
      products += weight * wing[at] * rest;
    }
  }
  return { pull: (ofWing * ofRest) / total - products || 0, precision: squares - ofWing ** 2 / total || 0 };
}

/** What one frame says, star by star. */
function measureShot({ tile }: Zone, { layers, table, toFrame, transparency }: Shot, stars: readonly Source[]): Say[] {
  return tile.heap.scoped(() => {
    const [whole, faded] = [0, 1].map((fading) => new ProfileTable(tile.space, { ...table.profile, fading }));
    const places = stars.map(({ x, y }) => mapPoint(toFrame, x, y));
    const says = layers.map((layer) => {
      const { planes, canvas, colour, noise } = layer;
      const wings = planes.create();
      stars.forEach(({ flux }, at) => {
        addStarlight(wings, canvas, whole, places[at], transparency * flux[colour], noise);
        addStarlight(wings, canvas, faded, places[at], -transparency * flux[colour], noise);
      });
      return places.map((place) => measureRing(layer, wings, place, table.reach));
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
