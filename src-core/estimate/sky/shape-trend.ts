// Optics change smoothly over a zone. So each source is compared with a quadratic through the stars, fitted without that
// source. The stars' mean size is kept, since the locus is judged later.

import { rowOf } from '../../kernels/grid.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { Planes } from '../../kernels/planes.ts';
import { Factored } from '../../numeric/linear-system.ts';
import { NOISE_SHARE, type Shape } from './populations.ts';
import type { Source, Zone } from './zone.ts';

/** A source's size and the two components of its ellipticity, in the units of `Shape`. */
export interface Moments {
  readonly source: Source;
  readonly size: number;
  readonly plus: number;
  readonly cross: number;
  readonly std: number;
}

/**
 * The prior deviation of each term of the optics' change over a zone, and the stars' scatter about that. The constant
 * term is nearly free, or the source that shaped the profile would count as agreeing with it.
 */
const TREND = { std: 0.06, constantStd: 0.2, scatter: 0.03 };

function weightOf({ source, std }: Moments): number {
  return (source.twin ? 0 : 1 - source.galaxyChance) / (NOISE_SHARE.size * std ** 2 + TREND.scatter ** 2);
}

/** A weighted fit of a quadratic to values at some places, as planes of one row. It lives in the caller's scope of the heap. */
class Quadratic {
  private readonly terms: readonly Pointer[];
  private readonly weighted: readonly Pointer[];
  private readonly system: Factored;

  constructor(
    private readonly planes: Planes,
    ones: Pointer,
    u: Pointer,
    v: Pointer,
    weights: Pointer,
  ) {
    const product = (first: Pointer, second: Pointer): Pointer => {
      const out = planes.create();
      planes.multiply(out, first, second);
      return out;
    };
    this.terms = [ones, u, v, product(u, u), product(u, v), product(v, v)];
    this.weighted = this.terms.map((term) => product(term, weights));
    const normal = this.weighted.map((weighted, row) => {
      const sums = this.terms.slice(0, row + 1).map((term) => planes.dot(weighted, term));
      return sums.with(row, sums[row] + (row === 0 ? TREND.constantStd : TREND.std) ** -2);
    });
    this.system = new Factored(normal, normal.length);
  }

  subtractFrom(values: Pointer): void {
    this.addSolution(
      values,
      -1,
      this.weighted.map((weighted) => this.planes.dot(weighted, values)),
    );
  }

  /** Of the fit at each place. */
  variance(): Pointer {
    const { planes, terms } = this;
    const [out, column] = [planes.create(), planes.create()];
    terms.forEach((term, index) => {
      planes.zero(column);
      this.addSolution(
        column,
        1,
        terms.map((_, other) => Number(other === index)),
      );
      planes.multiplyAdd(out, term, column);
    });
    return out;
  }

  private addSolution(out: Pointer, gain: number, target: readonly number[]): void {
    for (const [index, amount] of this.system.solve(target).entries())
      this.planes.combine(out, 1, out, gain * amount, this.terms[index]);
  }
}

export function withoutTrend({ tile: { space, heap }, area }: Zone, moments: readonly Moments[]): Shape[] {
  return heap.scoped(() => {
    const planes = new Planes(space, rowOf(moments.length), false);
    const planeOf = (value: (each: Moments) => number): Pointer => heap.store(moments.map(value));
    const [ones, weights] = [planeOf(() => 1), planeOf(weightOf)];
    const u = planeOf(({ source }) => (2 * (source.x - area.x)) / area.width - 1);
    const v = planeOf(({ source }) => (2 * (source.y - area.y)) / area.height - 1);
    const parts = [planeOf(({ size }) => size), planeOf(({ plus }) => plus), planeOf(({ cross }) => cross)];
    const usualSize = planes.dot(weights, parts[0]) / planes.dot(weights, ones) || 0;
    planes.combine(parts[0], 1, parts[0], -usualSize, ones);
    const quadratic = new Quadratic(planes, ones, u, v, weights);
    for (const part of parts) quadratic.subtractFrom(part);
    const [sizes, pluses, crosses, ofFit, weight] = [...parts, quadratic.variance(), weights].map((plane) =>
      planes.view(plane),
    );
    return moments.map(({ std }, at) => {
      const gain = 1 / (1 - weight[at] * ofFit[at]);
      const ellipticity = Math.abs(gain) * Math.sqrt(pluses[at] ** 2 + crosses[at] ** 2);
      return { size: usualSize + gain * sizes[at], ellipticity, std, profileVariance: gain * ofFit[at] };
    });
  });
}
