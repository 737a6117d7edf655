import { compose, type Homography, translation } from '../image/homography.ts';
import type { Rectangle } from '../image/picture.ts';
import { roundUp } from './grid.ts';
import type { Pointer } from './heap.ts';
import { Planes } from './planes.ts';

/**
 * A rectangle of one frame's pixels over a tile, and S, which samples the tile's spline at them. Spline
 * coefficients come and go extended into the tile's padding.
 */
export class Patch {
  /** Images of this patch's size. */
  readonly planes: Planes;
  /** What the kernels know of it. */
  readonly layout: Pointer;
  /** From the patch's pixels to the tile's. */
  toTile: Homography = [];

  /** `area` and `frameToTile` are in the frame's pixels. */
  constructor(
    private readonly tile: Planes,
    readonly area: Rectangle,
    frameToTile: Homography,
  ) {
    const { width, height } = area;
    const stride = roundUp(width, 4) + 4;
    const grid = { width, height, stride, origin: 0, length: stride * height, padding: 0 };
    this.planes = new Planes(tile.space, grid, false, [area.x, area.y]);
    this.layout = tile.heap.allocate(16);
    tile.heap.integers(this.layout, 16).set([...this.planes.shape, ...tile.shape, +tile.periodic], 9);
    this.move(frameToTile);
  }

  move(frameToTile: Homography): void {
    this.toTile = compose(frameToTile, translation(this.area.x, this.area.y));
    this.tile.heap.floats(this.layout, 9).set(this.toTile);
  }

  /** out = S c. */
  sample(out: Pointer, coefficients: Pointer): void {
    this.sampleSlope(out, coefficients, -1);
  }

  /** The spline's slope along the tile's x (0) or y (1). */
  sampleSlope(out: Pointer, coefficients: Pointer, axis: number): void {
    this.tile.kernels.sample(out, this.tile.at(coefficients), this.layout, axis, this.tile.space.spots);
  }

  /** c += Sᵀ amounts. */
  spread(coefficients: Pointer, amounts: Pointer): void {
    this.tile.kernels.spread(this.tile.at(coefficients), amounts, this.layout, this.tile.space.spots);
  }

  /** out = values for the pixels that fall on an area of the tile, and 0 for the others. */
  keepInside(out: Pointer, values: Pointer, { x, y, width, height }: Rectangle): void {
    this.tile.kernels.keepInside(out, values, this.layout, x - 0.5, y - 0.5, x + width - 0.5, y + height - 0.5);
  }
}
