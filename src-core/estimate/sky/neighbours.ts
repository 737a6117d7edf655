import type { Source } from './zone.ts';

/** A power of two. Bands further apart than this share their lists. */
const BANDS = 1024;

/** For each source that has any, the others within a distance of it. */
export function neighboursOf(sources: readonly Source[], distance: number): Map<Source, Source[]> {
  const neighbours = new Map<Source, Source[]>();
  const join = (source: Source, other: Source): unknown =>
    neighbours.get(source)?.push(other) ?? neighbours.set(source, [other]);
  const pairs = closePairs(sources, distance);
  for (let at = 0; at < pairs.length; at += 2) {
    join(sources[pairs[at]], sources[pairs[at + 1]]);
    join(sources[pairs[at + 1]], sources[pairs[at]]);
  }
  return neighbours;
}

/** Their indices, two by two. Each place is compared with those before it in its own band of rows, and the two beside that. */
function closePairs(places: readonly Source[], distance: number): number[] {
  const pairs: number[] = [];
  const lastInBand = new Int32Array(BANDS).fill(-1);
  const before = new Int32Array(places.length);
  const columns = new Float64Array(places.length);
  for (let index = 0; index < places.length; index++) {
    const { x, y } = places[index];
    const band = Math.floor(y / distance);
    for (let near = band - 1; near < band + 2; near++) {
      for (let other = lastInBand[near & (BANDS - 1)]; other >= 0; other = before[other]) {
        const across = columns[other] - x;
        if (Math.abs(across) < distance && across ** 2 + (places[other].y - y) ** 2 < distance ** 2)
          pairs.push(other, index);
      }
    }
    columns[index] = x;
    before[index] = lastInBand[band & (BANDS - 1)];
    lastInBand[band & (BANDS - 1)] = index;
  }
  return pairs;
}
