// Two stars fix a turn and a shift. Every pair of the right length is tried, and the other stars vote on it.

import type { Homography } from '../../image/homography.ts';
import { mapPoint } from '../../image/homography.ts';
import type { Spot } from './spots.ts';

/** A star as the reference shows it, and as another frame does. */
export interface SpotPair {
  readonly reference: Spot;
  readonly own: Spot;
}

/** The brightest spots that pairs are drawn from, at the first try and the second. Twice as many vote. */
const LEADERS = [12, 32];
/** In pixels, and as a share of a length: focus and refraction change the scale a little. */
const TOLERANCE = 1.5;
const STRETCH = 0.015;
const SHORTEST_SPAN = 6;
/** Unrelated fields may match this often. */
const CHANCE = 1e-3;

function spansOf(spots: readonly Spot[]): { from: Spot; to: Spot; length: number }[] {
  return spots
    .flatMap((from, index) =>
      spots.slice(0, index).map((to) => ({ from, to, length: Math.hypot(to.x - from.x, to.y - from.y) })),
    )
    .filter(({ length }) => length > SHORTEST_SPAN);
}

/** The turn, zoom and shift that take a to p, and b to q. */
function similarity(a: Spot, b: Spot, p: Spot, q: Spot): Homography {
  const [x, y, u, v] = [b.x - a.x, b.y - a.y, q.x - p.x, q.y - p.y];
  const [cosine, sine] = [x * u + y * v, x * v - y * u].map((part) => part / (x * x + y * y));
  return [cosine, -sine, p.x - cosine * a.x + sine * a.y, sine, cosine, p.y - sine * a.x - cosine * a.y, 0, 0, 1];
}

function spotNear(spots: readonly Spot[], place: readonly number[], tolerance: number): Spot | null {
  for (let index = 0; index < spots.length; index++) {
    const across = spots[index].x - place[0];
    if (Math.abs(across) < tolerance && Math.hypot(across, spots[index].y - place[1]) < tolerance) return spots[index];
  }
  return null;
}

export function pairsUnder(
  toReference: Homography,
  reference: readonly Spot[],
  own: readonly Spot[],
  tolerance: number = TOLERANCE,
): SpotPair[] {
  const pairs: SpotPair[] = [];
  for (const spot of own) {
    const partner = spotNear(reference, mapPoint(toReference, spot.x, spot.y), tolerance);
    if (partner) pairs.push({ reference: partner, own: spot });
  }
  return pairs;
}

/** Null if the frames have no stars in common beyond what chance would give. `area` is a frame's, in pixels. */
export function matchSpots(reference: readonly Spot[], own: readonly Spot[], area: number): SpotPair[] | null {
  for (const leaders of LEADERS) {
    const [first, second] = [reference, own].map((spots) => spots.slice(0, 2 * leaders));
    const spans = spansOf(first.slice(0, leaders));
    let [best, tries]: [SpotPair[], number] = [[], 0];
    for (const { from, to, length } of spansOf(second.slice(0, leaders))) {
      for (const span of spans) {
        if (Math.abs(span.length - length) > TOLERANCE + STRETCH * length) continue;
        for (const map of [similarity(from, to, span.from, span.to), similarity(from, to, span.to, span.from)]) {
          const pairs = pairsUnder(map, first, second);
          if (pairs.length > best.length) best = pairs;
          tries++;
        }
      }
      if (best.length > 0.6 * Math.min(first.length, second.length) && best.length > 6) break;
    }
    // The first term of Poisson's tail, for the votes beyond the two that every try has.
    const expected = (Math.max(1, first.length - 2) * Math.max(1, second.length - 2) * Math.PI * TOLERANCE ** 2) / area;
    const chance = best.slice(2).reduce((product, _, votes) => (product * expected) / (votes + 1), tries);
    if (best.length > 2 && chance < CHANCE) return best;
  }
  return null;
}
