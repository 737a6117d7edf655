import type { Grid } from '../kernels/grid.ts';
import type { Heap, Pointer } from '../kernels/heap.ts';
import { type ComplexMatrix, createComplexMatrix } from './fourier-blocks-eigen.ts';

export type Operator = (out: Pointer, x: Pointer) => void;

/** The Fourier blocks of an operator, in double precision. */
export interface Blocks {
  /** A bound on the operator's eigenvalues. The blocks are divided by it. */
  readonly norm: number;
  /** The blocks of horizontal frequency `u`, by vertical frequency. Each overwrites the one before. */
  column(u: number): (v: number) => ComplexMatrix;
}

/** The response to one impulse, in the rows and columns of scale × scale cells that it reaches. */
interface Response {
  readonly rows: number[];
  readonly columns: number[];
  /** By phase within the cell, then by row, then by column. */
  readonly taps: Float64Array;
  readonly absoluteSum: number;
}

/** Single-precision values below this share of the largest are rounding errors. */
const ROUNDING = 2e-7;

/** The pairs (cos, −sin) of 2πk / length. */
export function unitRoots(length: number): Float64Array {
  return Float64Array.from({ length: 2 * length }, (_, index) => {
    const angle = (2 * Math.PI * (index >> 1)) / length;
    return index % 2 ? -Math.sin(angle) : Math.cos(angle);
  });
}

function cropResponse(image: Float32Array, grid: Grid, scale: number, impulsePhase: number): Response {
  let largest = 0;
  for (let index = 0; index < image.length; index++) largest = Math.max(largest, Math.abs(image[index]));
  const reachedRows = new Set([0]);
  const reachedColumns = new Set([0]);
  for (let y = 0; y < grid.height; y++) {
    for (let x = 0; x < grid.width; x++) {
      if (Math.abs(image[grid.origin + y * grid.stride + x]) <= ROUNDING * largest) continue;
      reachedRows.add(Math.floor(y / scale));
      reachedColumns.add(Math.floor(x / scale));
    }
  }
  const rows = [...reachedRows];
  const columns = [...reachedColumns];
  const taps = new Float64Array(scale * scale * rows.length * columns.length);
  let tap = 0;
  for (let phase = 0; phase < scale * scale; phase++) {
    const corner = grid.origin + Math.floor(phase / scale) * grid.stride + (phase % scale);
    for (const row of rows) {
      for (const column of columns) taps[tap++] = image[corner + scale * (row * grid.stride + column)];
    }
  }
  // A prior that ignores constants must do so exactly: at low frequencies it is far smaller than its rounding errors.
  const sum = taps.reduce((total, value) => total + value, 0);
  const absoluteSum = taps.reduce((total, value) => total + Math.abs(value), 0);
  if (Math.abs(sum) < 20 * ROUNDING * absoluteSum) taps[impulsePhase * rows.length * columns.length] -= sum;
  return { rows, columns, taps, absoluteSum };
}

/** The horizontal transform of each row of taps at one frequency, as (re, im) pairs. */
function transformRows({ columns, taps }: Response, u: number, roots: Float64Array): Float64Array {
  const sums = new Float64Array((2 * taps.length) / columns.length);
  for (let tap = 0; tap < taps.length; tap++) {
    const root = (2 * u * columns[tap % columns.length]) % roots.length;
    const row = Math.floor(tap / columns.length);
    sums[2 * row] += taps[tap] * roots[root];
    sums[2 * row + 1] += taps[tap] * roots[root + 1];
  }
  return sums;
}

/** Reads a periodic operator that repeats every `scale` pixels from its responses to scale² impulses. */
export function probeBlocks(heap: Heap, grid: Grid, scale: number, apply: Operator): Blocks {
  const size = scale * scale;
  const responses = Array.from({ length: size }, (_, phase) =>
    heap.scoped(() => {
      const impulse = heap.allocate(grid.length);
      const response = heap.allocate(grid.length);
      heap.floats(impulse, grid.length)[grid.origin + Math.floor(phase / scale) * grid.stride + (phase % scale)] = 1;
      apply(response, impulse);
      return cropResponse(heap.floats(response, grid.length), grid, scale, phase);
    }),
  );
  const norm = Math.max(...responses.map((response) => response.absoluteSum)) || 1;
  const rootsAcross = unitRoots(grid.width / scale);
  const rootsDown = unitRoots(grid.height / scale);
  const block = createComplexMatrix(size);
  const { re, im } = block;

  const column = (u: number): ((v: number) => ComplexMatrix) => {
    const rowSums = responses.map((response) => transformRows(response, u, rootsAcross));
    return (v) => {
      re.fill(0);
      im.fill(0);
      for (let impulse = 0; impulse < size; impulse++) {
        const { rows } = responses[impulse];
        const sums = rowSums[impulse];
        for (let row = 0; row < rows.length; row++) {
          const root = (2 * v * rows[row]) % rootsDown.length;
          const c = rootsDown[root] / (2 * norm);
          const s = rootsDown[root + 1] / (2 * norm);
          // Half goes to each side of the diagonal, so that the block is Hermitian in spite of rounding.
          for (let phase = 0; phase < size; phase++) {
            const sum = 2 * (phase * rows.length + row);
            const halfRe = sums[sum] * c - sums[sum + 1] * s;
            const halfIm = sums[sum] * s + sums[sum + 1] * c;
            re[phase * size + impulse] += halfRe;
            im[phase * size + impulse] += halfIm;
            re[impulse * size + phase] += halfRe;
            im[impulse * size + phase] -= halfIm;
          }
        }
      }
      return block;
    };
  };
  return { norm, column };
}
