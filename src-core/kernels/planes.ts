import type { Rectangle } from '../image/picture.ts';
import type { VectorSpace } from '../sampling/gaussian.ts';
import type { Random } from '../sampling/random.ts';
import type { Grid } from './grid.ts';
import type { Heap, Pointer } from './heap.ts';
import { advance } from './heap.ts';
import type { SolverSpace } from './solver-space.ts';

/** Taps of a symmetric filter on the heap, from the centre outwards, with the centre's halved. */
export interface SymmetricTaps {
  readonly pointer: Pointer;
  readonly radius: number;
}

function normalised(taps: readonly number[]): Float32Array {
  const sum = 2 * taps.reduce((total, tap) => total + tap) - taps[0];
  return new Float32Array(taps.map((tap, k) => tap / sum / (k ? 1 : 2)));
}

/** A few widths serve again and again, on planes so small that the taps would cost as much as the filter. */
const gaussians = new Map<number, Float32Array>();
const MOST_KEPT_GAUSSIANS = 64;

function gaussianTaps(sigma: number): Float32Array {
  const known = gaussians.get(sigma);
  if (known) return known;
  if (gaussians.size >= MOST_KEPT_GAUSSIANS) gaussians.clear();
  const length = Math.ceil(2.5 * sigma) + 1;
  const taps = normalised(Array.from({ length }, (_, k) => Math.exp(-0.5 * (k / sigma) ** 2)));
  gaussians.set(sigma, taps);
  return taps;
}

/** Single-channel images of one size on the heap, and the arithmetic on them. */
export class Planes implements VectorSpace<Pointer> {
  readonly heap: Heap;
  readonly kernels: SolverSpace['kernels'];
  readonly dimension: number;
  /** Width, height and stride in bytes, as the kernels take them. */
  readonly shape: readonly [number, number, number];

  /** `corner` is where the first pixel lies in the whole image, which keeps noise the same across tiles. */
  constructor(
    readonly space: SolverSpace,
    readonly grid: Grid,
    readonly periodic: boolean,
    readonly corner: readonly [number, number] = [0, 0],
  ) {
    this.heap = space.heap;
    this.kernels = space.kernels;
    this.dimension = grid.width * grid.height;
    this.shape = [grid.width, grid.height, grid.stride * 4];
  }

  /** The address of a pixel. */
  at(plane: Pointer, x: number = 0, y: number = 0): Pointer {
    return advance(plane, this.grid.origin + y * this.grid.stride + x);
  }

  /** The plane's floats, padding included. Valid until the next allocation. */
  view(plane: Pointer): Float32Array {
    return this.heap.floats(plane, this.grid.length);
  }

  create(): Pointer {
    return this.heap.allocate(this.grid.length);
  }

  /** The planes that are lent start as zero. */
  borrow<Output>(count: number, work: (planes: Pointer[]) => Output): Output {
    return this.heap.scoped(() => {
      const planes: Pointer[] = [];
      while (planes.length < count) planes.push(this.create());
      return work(planes);
    });
  }

  zero(out: Pointer): void {
    this.heap.bytes(out, 4 * this.grid.length).fill(0);
  }

  fill(out: Pointer, value: number): void {
    const { width, height, stride, origin } = this.grid;
    const floats = this.view(out);
    for (let y = 0; y < height; y++) floats.fill(value, origin + y * stride, origin + y * stride + width);
  }

  copy(out: Pointer, from: Pointer): void {
    this.view(out).set(this.view(from));
  }

  combine(out: Pointer, a: number, x: Pointer, b: number, y: Pointer): void {
    this.kernels.combine(out, a, x, b, y, this.grid.length);
  }

  multiply(out: Pointer, x: Pointer, y: Pointer): void {
    this.kernels.multiply(out, x, y, this.grid.length);
  }

  /** out += x·y. */
  multiplyAdd(out: Pointer, x: Pointer, y: Pointer): void {
    this.kernels.multiplyAdd(out, x, y, this.grid.length);
  }

  /** out = x / y, and 0 where y is not positive. */
  divide(out: Pointer, x: Pointer, y: Pointer): void {
    this.kernels.divide(out, x, y, this.grid.length);
  }

  scale(out: Pointer, gain: number, x: Pointer): void {
    this.combine(out, gain, x, 0, x);
  }

  /** The bounds must take in zero, which the padding holds. */
  clamp(out: Pointer, x: Pointer, least: number, most: number): void {
    this.kernels.clamp(out, x, least, most, this.grid.length);
  }

  /** x = gain·x·√weights. */
  multiplyByRoot(x: Pointer, gain: number, weights: Pointer): void {
    this.kernels.multiplyByRoot(x, gain, weights, this.grid.length);
  }

  squareRoot(out: Pointer, x: Pointer): void {
    this.kernels.squareRoot(out, x, this.grid.length);
  }

  dot(x: Pointer, y: Pointer): number {
    return this.kernels.dot(x, y, this.grid.length);
  }

  /** The places in the plane's view of the values above `least`. */
  placesAbove(x: Pointer, least: number): Int32Array {
    return this.borrow(1, ([places]) =>
      this.heap.integers(places, this.kernels.listAbove(places, x, least, this.grid.length)).slice(),
    );
  }

  dotWithin(x: Pointer, y: Pointer, area: Rectangle): number {
    const [first, second] = [this.at(x, area.x, area.y), this.at(y, area.x, area.y)];
    return this.kernels.dotRectangle(first, second, area.width, area.height, this.shape[2]);
  }

  /** Σ ln x over an area of positive values. */
  sumLogsWithin(x: Pointer, area: Rectangle): number {
    return Math.LN2 * this.kernels.sumLogs(this.at(x, area.x, area.y), area.width, area.height, this.shape[2]);
  }

  drawWhite(out: Pointer, random: Random): void {
    this.fillNormal(out, random.bits(), random.bits());
  }

  fillNormal(out: Pointer, firstKey: number, secondKey: number): void {
    this.kernels.fillNormal(this.at(out), ...this.shape, ...this.corner, firstKey | 0, secondKey | 0, this.space.spots);
  }

  /** Continues the image into its padding. Undo it with `fold` or `trim` before the plane is used as a vector. */
  extend(plane: Pointer, reach: number): void {
    this.kernels.extend(this.at(plane), ...this.shape, this.periodic, reach);
  }

  /** The adjoint of `extend`. */
  fold(plane: Pointer, reach: number): void {
    this.kernels.fold(this.at(plane), ...this.shape, this.periodic, reach, 1);
  }

  trim(plane: Pointer, reach: number): void {
    this.kernels.fold(this.at(plane), ...this.shape, this.periodic, reach, 0);
  }

  /** `taps` runs from the centre outwards, and is scaled so that the whole filter sums to 1. */
  storeTaps(taps: readonly number[]): SymmetricTaps {
    return { pointer: this.heap.store(normalised(taps)), radius: taps.length - 1 };
  }

  filter(out: Pointer, plane: Pointer, { pointer, radius }: SymmetricTaps): void {
    const { row, addresses } = this.space;
    this.kernels.filterSeparably(
      this.at(out),
      this.at(plane),
      ...this.shape,
      this.periodic,
      pointer,
      radius,
      row,
      addresses,
    );
  }

  smoothGaussian(out: Pointer, plane: Pointer, sigma: number): void {
    const taps = gaussianTaps(sigma);
    this.heap.scoped(() => this.filter(out, plane, { pointer: this.heap.store(taps), radius: taps.length - 1 }));
  }

  /** [1 2 1] / 4 on both axes, with the taps `gap` pixels apart. */
  smoothBinomial(out: Pointer, plane: Pointer, gap: number = 1): void {
    this.kernels.filterBinomially(this.at(out), this.at(plane), ...this.shape, this.periodic, gap, this.space.row);
  }

  /** A copy of a rectangle, without padding. */
  read(plane: Pointer, area: Rectangle): Float32Array {
    const { width, height } = area;
    const pixels = new Float32Array(width * height);
    this.heap.scoped(() => {
      const packed = this.heap.allocate(width * height);
      this.kernels.copyRows(packed, 4 * width, this.at(plane, area.x, area.y), width, height, this.shape[2]);
      pixels.set(this.heap.floats(packed, width * height));
    });
    return pixels;
  }

  /** Fills the whole image from pixels without padding, whose rows start `stride` apart. */
  write(out: Pointer, pixels: Float32Array, stride: number = this.grid.width): void {
    const { width, height } = this.grid;
    const floats = this.view(out);
    for (let y = 0, to = this.grid.origin; y < height; y++, to += this.grid.stride) {
      const row = pixels.subarray(y * stride, y * stride + width);
      // Shared memory is copied byte by byte unless both sides are aligned alike.
      const skew = (row.byteOffset / 4 + out / 4 + to) & 1;
      if (skew === 0) floats.set(row, to);
      else {
        floats.set(row.subarray(1), to);
        floats.copyWithin(to + 1, to, to + width - 1)[to] = row[0];
      }
    }
  }
}
