import { NO_POINTER, type Pointer } from '../kernels/heap.ts';
import type { Patch } from '../kernels/patch.ts';
import type { Planes } from '../kernels/planes.ts';

/** How far past the tile's edge a spline's coefficients reach. */
export const SPLINE_REACH = 2;
/** The padding that the stencil's kernel reads. */
export const STENCIL_PADDING = 8;

const sideOf = (isCompact: boolean): number => (isCompact ? 3 : 4);

/** The planes that a stencil takes. The other entries mirror these. */
export const stencilEntries = (isCompact: boolean): number => sideOf(isCompact) ** 2;

/** SᵀWnS as a 7×7 stencil for each pixel, or a compact one of 5×5. Applying it costs the same for any number of frames. */
export class Stencil {
  private readonly storage: Pointer;
  /** As the kernels take it. */
  private readonly layout: readonly [firstPixel: Pointer, gap: number, side: number];
  /** As it is for all of a cautious model's first round. */
  private isEmpty = true;

  constructor(
    private readonly planes: Planes,
    private readonly isCompact: boolean,
  ) {
    const { length } = planes.grid;
    this.storage = planes.heap.allocate(stencilEntries(isCompact) * length);
    this.layout = [planes.at(this.storage), 4 * length, sideOf(isCompact)];
  }

  clear(): void {
    if (this.isEmpty) return;
    this.planes.heap.bytes(this.storage, 4 * stencilEntries(this.isCompact) * this.planes.grid.length).fill(0);
    this.isEmpty = true;
  }

  /** Adds a patch's pixels with these weights. A negative weight takes a pixel back out. On the way it can do `patch.spread`. */
  add(patch: Patch, weights: Pointer, spread?: readonly [sums: Pointer, amounts: Pointer]): void {
    const { planes } = this;
    const [sums, amounts] = spread ? [planes.at(spread[0]), spread[1]] : [NO_POINTER, NO_POINTER];
    this.isEmpty = false;
    planes.kernels.assemble(...this.layout, weights, sums, amounts, patch.layout, planes.space.spots);
  }

  /** Adds another stencil of the same tile and kind, times `sign`. */
  addStencil({ storage }: Stencil, sign: number): void {
    const { kernels, grid } = this.planes;
    this.isEmpty = false;
    kernels.combine(this.storage, 1, this.storage, sign, storage, stencilEntries(this.isCompact) * grid.length);
  }

  /** c += Sᵀ√W z, with the covariance that `add` sums. It overwrites z. */
  spreadNoise(coefficients: Pointer, patch: Patch, z: Pointer, weights: Pointer): void {
    const { planes } = this;
    if (this.isCompact)
      planes.kernels.spreadCompactNoise(planes.at(coefficients), z, weights, patch.layout, planes.space.spots);
    else patch.spreadNoise(coefficients, z, weights);
  }

  apply(out: Pointer, coefficients: Pointer): void {
    const { planes } = this;
    if (this.isEmpty) {
      planes.zero(out);
      return;
    }
    planes.extend(coefficients, SPLINE_REACH);
    planes.kernels.applyStencil(planes.at(out), ...this.layout, planes.at(coefficients), ...planes.shape);
    planes.trim(coefficients, SPLINE_REACH);
    planes.fold(out, SPLINE_REACH);
  }
}
