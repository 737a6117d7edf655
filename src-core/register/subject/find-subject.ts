// Decides whether what the region shows moves on its own, and not with its surround.

import { type Homography, IDENTITY, mapPoint } from '../../image/homography.ts';
import type { Rectangle } from '../../image/picture.ts';
import { originOf } from '../../image/provenance.ts';
import { centreOf } from '../../image/regions.ts';
import { motionOfSighting, type Sighting, UNMOVED } from '../../image/sighting.ts';
import type { Stack } from '../../image/stack.ts';
import { mapOnPool, type Pool } from '../../numeric/pool.ts';
import { spreadOver } from '../../numeric/statistics.ts';
import { matching } from '../election.ts';
import type { Attempt } from '../fitter.ts';
import type { RegistrationTasks } from '../tasks.ts';
import { isConvincing, likenessAt } from './tracker.ts';

const WITNESSES = 24;
/** A region that is this like the reference where its surround puts it has not moved. */
const IN_PLACE = 0.9;
/** In pixels. Local motion follows what moves by less. */
export const LEAST_DEPARTURE = 4;
/** The share of the frames in which it must have moved. */
const LEAST_SHARE = 0.25;

/** From the reference to each frame. One that did not match, or was not fitted, is taken to be still. */
export function motionsIn(attempt: Attempt): (index: number) => Homography {
  const matched = new Set(matching(attempt));
  return (index) => (matched.has(index) && attempt.fits.get(index)?.models.at(-1)?.toFrame) || IDENTITY;
}

/** Those that were made as the frames were read, in the pixels that were kept. */
function knownSightings(
  stack: Stack,
  reference: number,
  indices: readonly number[],
): Map<number, Sighting> | undefined {
  const { frames, track } = stack;
  if (track?.reference !== frames[reference].number) return undefined;
  const [left, top] = originOf(stack, track.reference).corner;
  return new Map(
    indices.flatMap((index) => {
      const [seen, [x, y]] = [track.sightings.get(frames[index].number), originOf(stack, frames[index].number).corner];
      return seen ? [[index, { ...seen, dx: seen.dx + left - x, dy: seen.dy + top - y }]] : [];
    }),
  );
}

async function trackBothWays(
  { frames }: Stack,
  region: Rectangle,
  reference: number,
  indices: readonly number[],
  pool: Pool<RegistrationTasks>,
): Promise<Map<number, Sighting>> {
  const sides = [indices.filter((index) => index < reference).reverse(), indices.filter((index) => index > reference)];
  const found = await mapOnPool(pool, sides, (worker, side) =>
    worker.trackSubject(
      frames[reference],
      region,
      side.map((index) => frames[index]),
    ),
  );
  const seen = found.flat();
  return new Map(sides.flat().flatMap((index, place) => (seen[place] ? [[index, seen[place]]] : [])));
}

/**
 * Where the subject is in each of the frames `indices` that shows it, or undefined if the `surround`'s motion serves.
 */
export async function findSubject(
  stack: Stack,
  region: Rectangle,
  surround: Attempt,
  indices: readonly number[],
  pool: Pool<RegistrationTasks>,
): Promise<Map<number, Sighting> | undefined> {
  const { frames } = stack;
  const { reference, fits } = surround;
  const motionOf = motionsIn(surround);
  const inSurround = (witnesses: readonly number[]): number[] =>
    likenessAt(
      frames[reference],
      region,
      witnesses.map((index) => [frames[index], motionOf(index)]),
    );
  const fitted = indices.filter((index) => index !== reference && fits.has(index));
  const glance = inSurround(spreadOver(fitted, WITNESSES));
  if (glance.filter((likeness) => likeness < IN_PLACE).length <= LEAST_SHARE * glance.length) return undefined;

  const sightings =
    knownSightings(stack, reference, indices) ?? (await trackBothWays(stack, region, reference, indices, pool));
  const witnesses = spreadOver(
    fitted.filter((index) => sightings.has(index)),
    WITNESSES,
  );
  const moved = inSurround(witnesses).filter((usual, place) => {
    const seen = sightings.get(witnesses[place]) as Sighting;
    const [own, around] = [motionOfSighting(seen, region), motionOf(witnesses[place])].map((motion) =>
      mapPoint(motion, ...centreOf(region)),
    );
    const isApart = Math.hypot(own[0] - around[0], own[1] - around[1]) > LEAST_DEPARTURE;
    return isApart && isConvincing(seen, usual);
  });
  // A lone match may be chance, unless there are hardly any frames.
  const isFollowed = moved.length >= Math.max(Math.min(2, fitted.length - 1), 1, LEAST_SHARE * witnesses.length);
  return isFollowed ? sightings.set(reference, UNMOVED) : undefined;
}
