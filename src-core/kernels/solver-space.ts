import { type Kernels, kernelModule } from './generated/solver.ts';
import { advance, Heap, type Pointer } from './heap.ts';

/** The widest tile, and the furthest that a filter may reach, in pixels. */
export const MAX_TILE_WIDTH = 8192;
const MAX_REACH = 512;
const USUAL_BYTES = 96 * 2 ** 20;

/** One thread's memory and kernels, with the buffers that the kernels work in. */
export class SolverSpace {
  readonly heap: Heap = new Heap(USUAL_BYTES);
  readonly kernels: Kernels = this.heap.load(kernelModule);
  readonly row: Pointer = advance(this.heap.allocate(MAX_TILE_WIDTH + 2 * MAX_REACH), MAX_REACH);
  readonly addresses: Pointer = this.heap.allocate(4 * MAX_REACH);
  /** Twice the width, since a frame that is zoomed in has more pixels than the tile under it. */
  readonly spots: Pointer = this.heap.allocate(2 * MAX_TILE_WIDTH * 10);
}
