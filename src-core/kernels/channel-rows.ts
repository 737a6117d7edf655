import { roundUp } from './grid.ts';
import { advance, type Pointer } from './heap.ts';
import type { Planes } from './planes.ts';

export const CHANNELS = 16;
/** In pixels: how far a layer may read, and the side of the blocks that it then writes. */
const REACH = 2;
export const BLOCK = 4 * REACH;
/** Enough for a block of the last layer, and what the first has made ahead of it. */
const KEPT_ROWS = 2 * BLOCK;

/** For each of a kernel's sums a constant, which ends its row, and then each term's weights. */
export function packByTerms(rows: readonly (readonly number[])[]): Float32Array {
  const { length } = rows[0];
  return Float32Array.from({ length: rows.length * length }, (_, at) => {
    const term = Math.floor(at / rows.length);
    return rows[at % rows.length][(term + length - 1) % length];
  });
}

/**
 * An image of sixteen channels, whose rows are made when they are first read. Only the latest are kept, so they stay in
 * the cache. A periodic image keeps all, since its top reads its bottom.
 */
export class ChannelRows {
  private readonly first: Pointer;
  private readonly stride: number;
  private readonly kept: number;
  private made = 0;

  /** `make` writes `band` rows from `top` on, each at the address that `target` gives. */
  constructor(
    private readonly planes: Planes,
    private readonly band: number,
    private readonly make: (top: number, target: (y: number) => Pointer) => void,
  ) {
    const { width, height } = planes.grid;
    this.stride = CHANNELS * (roundUp(width, BLOCK) + 2 * REACH);
    this.kept = planes.periodic ? roundUp(height, BLOCK) : KEPT_ROWS;
    this.first = advance(planes.heap.allocate(this.kept * this.stride), CHANNELS * REACH);
  }

  /** The first pixel of a row, which comes extended. Rows beyond the image continue it. */
  row(y: number): Pointer {
    const { kernels, grid, periodic } = this.planes;
    const isInside = y >= 0 && y < grid.height;
    const inside = isInside ? y : kernels.reflect(Math.min(y, grid.height - 1 + REACH), grid.height, periodic);
    for (; this.made <= inside; this.made += this.band) {
      this.make(this.made, this.target);
      for (let row = 0; row < this.band; row++)
        kernels.extendChannels(this.target(this.made + row), grid.width, periodic);
    }
    return this.target(inside);
  }

  private readonly target = (y: number): Pointer => advance(this.first, (y % this.kept) * this.stride);
}
