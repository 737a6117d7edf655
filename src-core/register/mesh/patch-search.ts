// Gauss and Newton follow an object only as far as its own detail reaches. A search finds one that has moved further.

import type { Mesh } from '../../image/mesh.ts';
import { median, quantile } from '../../numeric/statistics.ts';

/** Three pictures of one size. NaN marks what is unknown. */
export interface SearchPictures {
  readonly width: number;
  readonly height: number;
  readonly frame: Float32Array;
  /** The reference, where the homography alone puts the frame's pixels, and where the mesh does too. */
  readonly rigid: Float32Array;
  readonly bent: Float32Array;
}

interface Match {
  readonly across: number;
  readonly down: number;
}

/** In the pictures' pixels. */
const PATCH_RADIUS = 3;
const REACH = 20;
/** A knot is lost when its patch differs this many times more than most do, and found at this share of that. */
const LOST = 6;
const FOUND = 0.3;
/** On a fence or along an edge, other places match nearly as well as the best, which then says nothing. */
const RIVAL = 2;
const MOST_SEARCHES = 400;
/** A lone match may be chance: this many of a knot's eight neighbours must have moved alike. */
const WITNESSES = 2;

const gapBetween = (first: Match, second: Match): number =>
  Math.hypot(first.across - second.across, first.down - second.down);

/** The sum of squared differences over a patch. It gives up at `limit`, and is NaN where anything is unknown. */
function misfit(
  { width, frame }: SearchPictures,
  other: Float32Array,
  centre: number,
  offset: number,
  limit: number,
): number {
  let sum = 0;
  for (let row = -PATCH_RADIUS; row <= PATCH_RADIUS && sum < limit; row++) {
    for (let at = centre + row * width - PATCH_RADIUS, end = at + 2 * PATCH_RADIUS; at <= end; at++) {
      const difference = frame[at] - other[at + offset];
      sum += difference * difference;
    }
  }
  return sum;
}

function search(pictures: SearchPictures, x: number, y: number, limit: number): Match | null {
  const { width, height, rigid } = pictures;
  const span = (at: number, length: number): number[] => [
    Math.max(-REACH, PATCH_RADIUS - at),
    Math.min(REACH, length - 1 - PATCH_RADIUS - at),
  ];
  const [[left, right], [top, bottom]] = [span(x, width), span(y, height)];
  const candidates: (Match & { sum: number })[] = [];
  let least = limit;
  for (let down = top; down <= bottom; down++) {
    for (let across = left; across <= right; across++) {
      const sum = misfit(pictures, rigid, y * width + x, down * width + across, RIVAL * least);
      if (sum < RIVAL * least) candidates.push({ across, down, sum });
      if (sum < least) least = sum;
    }
  }
  const best = candidates.find(({ sum }) => sum === least);
  const isRival = (other: Match & { sum: number }): boolean =>
    other.sum < RIVAL * least && gapBetween(other, best as Match) > PATCH_RADIUS;
  return best && !candidates.some(isRival) ? best : null;
}

/** Moves the knots that are lost to where their patches match. Each of the pictures' pixels is `bin` of the mesh's. */
export function searchForLostKnots(mesh: Mesh, pictures: SearchPictures, bin: number): boolean {
  const { columns, rows, spacing } = mesh;
  const { width, height, bent } = pictures;
  const inside = (knot: number, length: number): number =>
    Math.max(PATCH_RADIUS, Math.min(length - 1 - PATCH_RADIUS, (knot * spacing) / bin));
  const centres = Array.from({ length: columns * rows }, (_, knot) => [
    inside(knot % columns, width),
    inside(Math.floor(knot / columns), height),
  ]);
  const misfits = centres.map(([x, y]) => misfit(pictures, bent, y * width + x, 0, Number.POSITIVE_INFINITY));
  const known = misfits.filter(Number.isFinite);
  const usual = median(known);
  const lost = Math.max(LOST * usual, quantile(known, Math.max(0, 1 - MOST_SEARCHES / known.length)));
  const matches = centres.map(([x, y], knot) =>
    misfits[knot] > lost ? search(pictures, x, y, FOUND * misfits[knot]) : null,
  );
  const neighbours = [-1, 0, 1].flatMap((down) => [-1, 0, 1].map((across) => down * columns + across)).filter(Boolean);
  const confirmed = matches.map((match, knot) => {
    const agrees = (other?: Match | null): boolean => Boolean(match && other && gapBetween(other, match) < 1.5);
    return neighbours.filter((step) => agrees(matches[knot + step])).length >= WITNESSES ? match : null;
  });
  confirmed.forEach((own, knot) => {
    // A knot at the object's edge matches nothing, and a plain one inside it matches anything.
    const around = neighbours.flatMap((step) => confirmed[knot + step] ?? []);
    const match = own ?? (around.length >= (misfits[knot] > lost ? WITNESSES : 5) ? around[0] : null);
    if (!match) return;
    mesh.across[knot] = match.across * bin;
    mesh.down[knot] = match.down * bin;
  });
  return confirmed.some(Boolean);
}
