import type { Source } from './zone.ts';

/** A power of two. Bands further apart than this share their lists. */
const BANDS = 1024;

/** For each source that has any, the others within a distance of it. */
export function neighboursOf(sources: readonly Source[], distance: number): Map<Source, Source[]> {
  const neighbours = new Map<Source, Source[]>();
  const join = (source: Source, other: Source): unknown =>
    neighbours.get(source)?.push(other) ?? neighbours.set(source, [other]);
  const [columns, rows] = [new Float64Array(sources.map(({ x }) => x)), new Float64Array(sources.map(({ y }) => y))];
  const pairs = closePairs(columns, rows, distance);
  for (let at = 0; at < pairs.length; at += 2) {
    join(sources[pairs[at]], sources[pairs[at + 1]]);
    join(sources[pairs[at + 1]], sources[pairs[at]]);
  }
  return neighbours;
}

/** Their indices, two by two. Each place is compared with those before it in its own band of rows, and the two beside that. */
function closePairs(columns: Float64Array, rows: Float64Array, distance: number): number[] {
  const pairs: number[] = [];
  const lastInBand = new Int32Array(BANDS).fill(-1);
  const before = new Int32Array(rows.length);
  for (let index = 0; index < rows.length; index++) {
    const band = Math.floor(rows[index] / distance) & (BANDS - 1);
    for (let near = band - 1; near < band + 2; near++) {
      for (let other = lastInBand[near & (BANDS - 1)]; other >= 0; other = before[other]) {
        const across = columns[other] - columns[index];
        const down = rows[other] - rows[index];
        if (across * across + down * down < distance * distance) pairs.push(other, index);
      }
    }
    before[index] = lastInBand[band];
    lastInBand[band] = index;
  }
  return pairs;
}
