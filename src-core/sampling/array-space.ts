import type { VectorSpace } from './gaussian.ts';
import type { Random } from './random.ts';

/** Vectors as plain arrays of doubles. */
export function createArraySpace(dimension: number): VectorSpace<Float64Array> {
  const spare: Float64Array[] = [];
  const create = (): Float64Array => new Float64Array(dimension);
  return {
    dimension,
    create,
    borrow<Output>(count: number, work: (vectors: Float64Array[]) => Output): Output {
      const lent = Array.from({ length: count }, () => spare.pop() ?? create());
      try {
        return work(lent);
      } finally {
        spare.push(...lent);
      }
    },
    zero(out: Float64Array): void {
      out.fill(0);
    },
    copy(out: Float64Array, from: Float64Array): void {
      out.set(from);
    },
    combine(out: Float64Array, a: number, x: Float64Array, b: number, y: Float64Array): void {
      for (let index = 0; index < dimension; index++) out[index] = a * x[index] + b * y[index];
    },
    dot(x: Float64Array, y: Float64Array): number {
      let sum = 0;
      for (let index = 0; index < dimension; index++) sum += x[index] * y[index];
      return sum;
    },
    drawWhite(out: Float64Array, random: Random): void {
      for (let index = 0; index < dimension; index++) out[index] = random.normal();
    },
  };
}
