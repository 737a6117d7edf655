/**
 * How an image lies in a vector on the heap: pixel (x, y) is float number `origin + y · stride + x`. All the
 * other floats are padding, and hold zero.
 */
export interface Grid {
  readonly width: number;
  readonly height: number;
  /** A multiple of 4, as is `origin`. */
  readonly stride: number;
  readonly origin: number;
  /** Floats in the vector, padding included. */
  readonly length: number;
  /** At least this many floats of padding lie on every side. */
  readonly padding: number;
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

export function createGrid(width: number, height: number, leastPadding: number): Grid {
  const padding = roundUp(leastPadding, 4);
  const stride = roundUp(width + 2 * padding, 8);
  return { width, height, stride, origin: padding * (stride + 1), length: stride * (height + 2 * padding), padding };
}

/** A list of values, as an image of one row. */
export function rowOf(count: number): Grid {
  const length = roundUp(count, 4);
  return { width: count, height: 1, stride: length, origin: 0, length, padding: 0 };
}
