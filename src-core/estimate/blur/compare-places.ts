import { type BlurEvidence, excessOf } from '../../infer/blur-evidence.ts';
import { addUp } from '../../infer/tile-set.ts';
import { sumOf } from '../../numeric/statistics.ts';
import type { BlurWitnesses } from './round-blur.ts';

/** How the fineness of detail differs among the cells of a picture. */
export function comparePlaces(all: readonly BlurEvidence[]): Pick<BlurWitnesses, 'unevenness' | 'finerInPlaces'> {
  const cells = all.filter((cell) => Object.values(cell).every((sum) => sum > 0));
  if (cells.length === 0) return { unevenness: 0, finerInPlaces: 0 };
  const logs = cells.map(({ found, foundFineness }) => Math.log(foundFineness / found));
  const mean = sumOf(logs, Number) / logs.length;
  const weightOf = ({ foundFineness }: BlurEvidence): number => foundFineness ** 2;
  return {
    unevenness: Math.sqrt(sumOf(logs, (each) => (each - mean) ** 2) / logs.length),
    finerInPlaces:
      excessOf(addUp(cells)) - sumOf(cells, (cell) => weightOf(cell) * excessOf(cell)) / sumOf(cells, weightOf),
  };
}
