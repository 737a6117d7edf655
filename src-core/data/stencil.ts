import type { Pointer } from '../kernels/heap.ts';
import { advance } from '../kernels/heap.ts';
import type { Patch } from '../kernels/patch.ts';
import type { Planes } from '../kernels/planes.ts';

/** How far past the tile's edge a spline's coefficients reach. */
export const SPLINE_REACH = 2;
/** The padding that the stencil's kernel reads. */
export const STENCIL_PADDING = 8;
const ENTRIES = 13;

/** SᵀWnS as a 5×5 stencil for each pixel. Applying it costs the same for any number of frames. */
export class Stencil {
  private readonly storage: Pointer;
  private readonly firstPixel: Pointer;

  constructor(private readonly planes: Planes) {
    const { length, padding, stride } = planes.grid;
    this.storage = planes.heap.allocate(ENTRIES * length);
    this.firstPixel = advance(this.storage, ENTRIES * padding * stride + padding);
  }

  clear(): void {
    this.planes.heap.bytes(this.storage, 4 * ENTRIES * this.planes.grid.length).fill(0);
  }

  /** Adds a patch's pixels with these weights. A negative weight takes a pixel back out. */
  add(patch: Patch, weights: Pointer): void {
    this.planes.kernels.assemble(this.firstPixel, weights, patch.layout, this.planes.space.spots);
  }

  apply(out: Pointer, coefficients: Pointer): void {
    const { planes } = this;
    planes.extend(coefficients, SPLINE_REACH);
    planes.kernels.applyStencil(planes.at(out), this.firstPixel, planes.at(coefficients), ...planes.shape);
    planes.trim(coefficients, SPLINE_REACH);
    planes.fold(out, SPLINE_REACH);
  }
}
