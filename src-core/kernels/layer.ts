import { sumOf } from '../numeric/statistics.ts';
import type { Pointer } from './heap.ts';
import { advance } from './heap.ts';
import { packByFours, storeAddresses } from './mixing.ts';
import type { Planes } from './planes.ts';

/** Winograd's F(4, 3): from a filter's column to its six factors. */
const FACTORS = [
  [1 / 4, 0, 0],
  [-1 / 6, -1 / 6, -1 / 6],
  [-1 / 6, 1 / 6, -1 / 6],
  [1 / 24, 1 / 12, 1 / 6],
  [1 / 24, -1 / 12, 1 / 6],
  [0, 0, 1],
];
/** This factor reaches every result unchanged, and so carries the constant. */
const PLAIN_FACTOR = 1;
const COLUMNS = [0, 1, 2];

/** A network's layer, whose outputs are a multiple of four. */
export class Layer {
  private readonly weights: Float32Array;

  /**
   * Each of `rows` has a weight for each of `conditions` planes, then a 3×3 filter for each input with its taps `gap`
   * apart, then a constant.
   */
  constructor(
    rows: readonly (readonly number[])[],
    private readonly gap: number,
    conditions: number = 0,
  ) {
    const transformed = (row: readonly number[], factors: readonly number[], part: number): number[] => {
      const terms = row.slice(0, conditions).map((weight) => factors[1] * weight);
      for (let first = conditions; first < row.length - 1; first += 9) {
        terms.push(...COLUMNS.map((x) => sumOf(factors, (factor, y) => factor * row[first + 3 * y + x])));
      }
      return [...terms, part === PLAIN_FACTOR ? row[row.length - 1] : 0];
    };
    const parts = FACTORS.flatMap((factors, part) => rows.map((row) => transformed(row, factors, part)));
    this.weights = packByFours(parts, parts[0].length - 1);
  }

  /** Each of `outs` += max(0, its sum). The inputs are left extended, and must not be among the outputs. */
  addTo(
    planes: Planes,
    outs: readonly Pointer[],
    inputs: readonly Pointer[],
    conditions: readonly Pointer[] = [],
  ): void {
    const { heap, grid, kernels } = planes;
    const { gap } = this;
    for (const plane of inputs) planes.extend(plane, gap);
    heap.scoped(() => {
      const read = [...conditions, ...inputs];
      const part = (read.length + outs.length) * grid.stride;
      const work = advance(heap.allocate(FACTORS.length * part + grid.stride), grid.padding);
      const rows = [...read, ...outs].map((_, index) => advance(work, index * grid.stride));
      const terms = read.flatMap((_, index) =>
        index < conditions.length ? [rows[index]] : COLUMNS.map((x) => advance(rows[index], (x - 1) * gap)),
      );
      const [targets, sources] = [outs, read].map((list) =>
        storeAddresses(
          heap,
          list.map((plane) => planes.at(plane)),
        ),
      );
      kernels.addLayer(
        targets,
        outs.length,
        sources,
        read.length,
        storeAddresses(heap, rows),
        4 * part,
        storeAddresses(heap, terms),
        terms.length,
        heap.store(this.weights),
        gap,
        ...planes.shape,
      );
    });
  }
}
