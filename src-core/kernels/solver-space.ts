import { type Kernels, kernelModule } from './generated/solver.ts';
import { advance, Heap, type Pointer, USUAL_HEAP_BYTES } from './heap.ts';

/** The widest tile, and the furthest that a filter may reach, in pixels. */
export const MAX_TILE_WIDTH = 8192;
const MAX_REACH = 512;

/** One thread's memory and kernels, with the buffers that the kernels work in. */
export class SolverSpace {
  readonly kernels: Kernels;
  readonly row: Pointer;
  readonly addresses: Pointer;
  /** Twice the width, since a frame that is zoomed in has more pixels than the tile under it. */
  readonly spots: Pointer;
  /** Long work calls this between its steps. It throws if the work is to be given up. */
  checkpoint: (() => void) | null = null;

  constructor(readonly heap: Heap = new Heap(USUAL_HEAP_BYTES)) {
    this.kernels = heap.load(kernelModule);
    this.row = advance(heap.allocate(MAX_TILE_WIDTH + 2 * MAX_REACH), MAX_REACH);
    this.addresses = heap.allocate(4 * MAX_REACH);
    this.spots = heap.allocate(2 * MAX_TILE_WIDTH * 20);
  }
}
