import type { Random } from './random.ts';

/** The arithmetic that a sampler needs, on vectors whose storage it never sees. */
export interface VectorSpace<Vector> {
  /** N, the number of unknowns. */
  readonly dimension: number;
  /** Lends `count` vectors, with any content, for the time of `work`. Calls may nest. */
  borrow<Output>(count: number, work: (vectors: Vector[]) => Output): Output;
  /** A zero vector that lasts. Never call this inside `borrow`. */
  create(): Vector;
  zero(out: Vector): void;
  copy(out: Vector, from: Vector): void;
  /** out = a·x + b·y. `out` may be `x` or `y`. */
  combine(out: Vector, a: number, x: Vector, b: number, y: Vector): void;
  dot(x: Vector, y: Vector): number;
  /** out ~ N(0, I). */
  drawWhite(out: Vector, random: Random): void;
}

/** N(Q⁻¹b, Q⁻¹), known through products with Q. No `out` is ever the same vector as an input. */
export interface Gaussian<Vector> {
  readonly space: VectorSpace<Vector>;
  /** b. */
  readonly linearTerm: Vector;
  /** out = Q x. */
  applyPrecision(out: Vector, x: Vector): void;
  /** out ~ N(0, Q), where the factors of Q are known. */
  drawPerturbation?(out: Vector, random: Random): void;
  /** out = P⁻¹ r, for a symmetric positive P near Q. */
  precondition?(out: Vector, residual: Vector): void;
  /** out = Q⁻¹ r, where Q has a structure that gives it directly. */
  solveDirectly?(out: Vector, residual: Vector): void;
}
