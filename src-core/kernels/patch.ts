import { compose, type Homography, translation } from '../image/homography.ts';
import type { Lattice } from '../image/lattice.ts';
import { latticeToFrame } from '../image/lattice.ts';
import type { Knots } from '../image/mesh.ts';
import type { Rectangle } from '../image/picture.ts';
import type { Warp } from '../image/warp.ts';
import { clamp } from '../numeric/statistics.ts';
import { roundUp } from './grid.ts';
import type { Pointer } from './heap.ts';
import { interpolateKnots } from './knots.ts';
import { Planes } from './planes.ts';

/** The pixels that are on the tile along one axis, with the first one's first coefficient and its spline weights. */
export interface AlignedAxis {
  readonly first: number;
  readonly count: number;
  readonly cell: number;
  readonly taps: readonly number[];
}

/** Of a patch whose pixels lie along the tile's axes, a whole number of its pixels apart. */
export interface Alignment {
  readonly gap: number;
  readonly across: AlignedAxis;
  readonly down: AlignedAxis;
}

/** Of `pixels` that lie `gap` apart from `start`. */
function alignedAxis(start: number, gap: number, pixels: number, side: number): AlignedAxis {
  const [first, end] = [-0.5, side - 0.5].map((edge) => clamp(Math.ceil((edge - start) / gap), 0, pixels));
  const t = start - Math.floor(start);
  const u = 1 - t;
  const taps = [u ** 3 / 6, 2 / 3 - t * t * (1 - t / 2), 2 / 3 - u * u * (1 - u / 2), t ** 3 / 6];
  return { first, count: end - first, cell: Math.floor(start) + first * gap - 1, taps };
}

/**
 * A rectangle of one frame's pixels over a tile, and S, which samples the tile's spline at them. Spline
 * coefficients come and go extended into the tile's padding.
 */
export class Patch {
  /** Images of this patch's size. */
  readonly planes: Planes;
  /** What the kernels know of it. */
  readonly layout: Pointer;
  /** From the patch's pixels, once a mesh has displaced them, to the tile's. */
  toTile: Homography = [];
  private readonly places: readonly Pointer[];
  private known?: Alignment | null;

  /** `area` is in the lattice's pixels. Only a patch that `bends` has room for a mesh. */
  constructor(
    private readonly tile: Planes,
    readonly area: Rectangle,
    readonly lattice: Lattice,
    bends: boolean,
  ) {
    const { width, height } = area;
    const stride = roundUp(width, 4) + 4;
    const grid = { width, height, stride, origin: 0, length: stride * height, padding: 0 };
    this.planes = new Planes(tile.space, grid, false, [area.x, area.y]);
    this.layout = tile.heap.allocate(18);
    this.places = bends ? [this.planes.create(), this.planes.create()] : [];
    const numbers = [...this.planes.shape, ...tile.shape, Number(tile.periodic), ...this.places];
    tile.heap.integers(this.layout, 18).set(numbers, 9);
  }

  /** The warp leads from the frame's pixels to the tile's. */
  move({ homography, mesh }: Warp): void {
    const { lattice, planes } = this;
    this.moveBy(homography, (shifts, axis) => {
      if (mesh) this.interpolate(shifts, mesh, axis === 0 ? mesh.across : mesh.down);
      else planes.zero(shifts);
      if (lattice.step !== 1) planes.scale(shifts, 1 / lattice.step, shifts);
    });
  }

  /** The same, with each pixel's displacement along each axis written by `displace`, in the lattice's pixels. */
  moveBy(homography: Homography, displace: (shifts: Pointer, axis: number) => void): void {
    const { area, lattice, planes } = this;
    this.toTile = compose(compose(homography, latticeToFrame(lattice)), translation(area.x, area.y));
    this.known = undefined;
    planes.heap.floats(this.layout, 9).set(this.toTile);
    this.places.forEach(displace);
    if (this.places.length > 0) planes.kernels.placePixels(this.layout);
  }

  /** out = values on knots of the frame, at the patch's pixels. */
  interpolate(out: Pointer, knots: Knots, values: Float32Array): void {
    interpolateKnots(this.planes, out, this.pixels, knots, values);
  }

  /** The patch's own pixels, in the frame. */
  get pixels(): Lattice {
    const { x, y, step } = this.lattice;
    return { x: x + step * this.area.x, y: y + step * this.area.y, step };
  }

  /** out = S c. */
  sample(out: Pointer, coefficients: Pointer): void {
    this.tile.kernels.sample(out, this.tile.at(coefficients), this.layout, this.tile.space.spots);
  }

  /** The same, and the spline's slopes along the tile's x and y. */
  sampleWithSlopes(out: Pointer, across: Pointer, down: Pointer, coefficients: Pointer): void {
    this.tile.kernels.sampleWithSlopes(
      out,
      across,
      down,
      this.tile.at(coefficients),
      this.layout,
      this.tile.space.spots,
    );
  }

  /** The same from the four nearest coefficients, in a quarter of the time. It suits a spline that is finer than the pixels. */
  sampleBilinearly(out: Pointer, across: Pointer, down: Pointer, coefficients: Pointer): void {
    this.tile.kernels.sampleBilinearly(out, across, down, this.tile.at(coefficients), this.layout);
  }

  /** out −= the nearest pixel of an image on the tile, which comes extended. */
  subtractNearest(out: Pointer, image: Pointer): void {
    this.tile.kernels.subtractNearest(out, this.layout, this.tile.at(image));
  }

  /** Adds each pixel's amount to the nearest pixel of an image on the tile, whose padding may get some. */
  addToNearest(image: Pointer, amounts: Pointer): void {
    const { kernels, grid } = this.planes;
    this.planes.borrow(1, ([cells]) => {
      kernels.findCells(cells, this.layout);
      kernels.addToCells(this.tile.at(image), amounts, cells, grid.length);
    });
  }

  /** c += Sᵀ amounts. */
  spread(coefficients: Pointer, amounts: Pointer): void {
    this.tile.kernels.spread(this.tile.at(coefficients), amounts, this.layout, this.tile.space.spots);
  }

  /** sums += Sᵀ (weights · values), and totals += Sᵀ weights. */
  spreadWeighted(sums: Pointer, totals: Pointer, values: Pointer, weights: Pointer): void {
    const { tile, layout } = this;
    tile.kernels.spreadWeighted(tile.at(sums), tile.at(totals), values, weights, layout, tile.space.spots);
  }

  get alignment(): Alignment | null {
    if (this.known === undefined) this.known = this.findAlignment();
    return this.known;
  }

  private findAlignment(): Alignment | null {
    const { planes, tile, toTile } = this;
    const [gap, , left, , , top] = toTile;
    const isAligned =
      Number.isInteger(gap) && [gap, 0, left, 0, gap, top, 0, 0, 1].every((each, at) => each === toTile[at]);
    if (!isAligned || gap < 1 || this.places.length > 0 || tile.periodic) return null;
    const across = alignedAxis(left, gap, planes.grid.width, tile.grid.width);
    return { gap, across, down: alignedAxis(top, gap, planes.grid.height, tile.grid.height) };
  }

  /** out += SᵀWS c. Pixels that are off the tile must have no weight. */
  addWeighted(out: Pointer, coefficients: Pointer, weights: Pointer): void {
    const { planes, tile, alignment } = this;
    if (!alignment) {
      planes.borrow(1, ([values]) => {
        this.sample(values, coefficients);
        planes.multiply(values, values, weights);
        this.spread(out, values);
      });
      return;
    }
    const { gap, across, down } = alignment;
    if (across.count <= 0 || down.count <= 0) return;
    tile.heap.scoped(() =>
      tile.kernels.addAligned(
        tile.at(out, across.cell, down.cell),
        tile.at(coefficients, across.cell, down.cell),
        tile.shape[2],
        planes.at(weights, across.first, down.first),
        planes.shape[2],
        across.count,
        down.count,
        gap,
        tile.heap.store([...across.taps, ...down.taps]),
        tile.space.spots,
      ),
    );
  }

  /** c += Sᵀ√W z. It overwrites z. */
  spreadNoise(coefficients: Pointer, z: Pointer, weights: Pointer): void {
    this.planes.multiplyByRoot(z, 1, weights);
    this.spread(coefficients, z);
  }

  /** out = values for the pixels that fall on an area of the tile, and 0 for the others. */
  keepInside(out: Pointer, values: Pointer, { x, y, width, height }: Rectangle): void {
    this.tile.kernels.keepInside(out, values, this.layout, x - 0.5, y - 0.5, x + width - 0.5, y + height - 0.5);
  }
}
