import { base64 } from './generated/solver.ts';
import { Heap, type Pointer } from './heap.ts';

type KernelName =
  | 'addGradientPenalty'
  | 'analyseBand'
  | 'applyStencil'
  | 'assemble'
  | 'blockMoments'
  | 'combine'
  | 'convolve'
  | 'convolveAdjoint'
  | 'distrust'
  | 'divide'
  | 'dot'
  | 'dotRectangle'
  | 'extend'
  | 'fillNormal'
  | 'filterBinomially'
  | 'filterMedian'
  | 'filterSeparably'
  | 'fold'
  | 'keepInside'
  | 'locateRatios'
  | 'lookUp'
  | 'multiply'
  | 'multiplyAdd'
  | 'sample'
  | 'spread'
  | 'squareGradient'
  | 'squareRoot'
  | 'squareSlope'
  | 'subtractWarped'
  | 'sumLogs'
  | 'synthesiseBand'
  | 'weighEdges';

/** The functions of `assembly/solver`, where each is described. */
export type SolverKernels = Readonly<Record<KernelName, (...input: number[]) => number>>;

/** The widest tile, and the furthest that a filter may reach, in pixels. */
export const MAX_TILE_WIDTH = 8192;
const MAX_REACH = 512;
const USUAL_BYTES = 96 * 2 ** 20;

/** One thread's memory and kernels, with the buffers that the kernels work in. */
export class SolverSpace {
  readonly heap: Heap = new Heap(USUAL_BYTES);
  readonly kernels: SolverKernels = this.heap.load<SolverKernels>(base64);
  readonly row: Pointer = this.heap.allocate(MAX_TILE_WIDTH + 2 * MAX_REACH) + 4 * MAX_REACH;
  readonly addresses: Pointer = this.heap.allocate(4 * MAX_REACH);
  /** Twice the width, since a frame that is zoomed in has more pixels than the tile under it. */
  readonly spots: Pointer = this.heap.allocate(2 * MAX_TILE_WIDTH * 10);
}
