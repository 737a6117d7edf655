import { mapPoint } from '../../image/homography.ts';
import { roundUp } from '../../kernels/grid.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { Planes } from '../../kernels/planes.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import { solveLinear } from '../../numeric/linear-system.ts';
import type { ProfileTable } from '../../stars/profile.ts';
import type { Shot, Source } from './zone.ts';

/** A pixel loses half of its weight at this many deviations. */
const OUTLYING = 4;
const FIELDS = 6;

/** For each pixel: its offset from its star, its residual and weight for a unit of flux, and the star's place. */
function listPixels({ table, toFrame, transparency, layers }: Shot, stars: readonly Source[]): number[] {
  const listed: number[] = [];
  for (const layer of layers) {
    const [residual, weights] = [layer.planes.view(layer.residual), layer.planes.view(layer.weights)];
    const { x: left, y: top, step, width, height, stride } = layer.canvas;
    for (const star of stars) {
      const flux = star.flux[layer.colour];
      const [x, y] = mapPoint(toFrame, star.x, star.y);
      const reach = Math.min(table.reach, table.reachOf(transparency * flux, 0.1 * layer.noise));
      const lastRow = Math.min(height - 1, (y + reach - top) / step);
      for (let row = Math.max(0, Math.ceil((y - reach - top) / step)); row <= lastRow; row++) {
        const down = top + row * step - y;
        const half = Math.sqrt(Math.max(0, reach * reach - down * down));
        const last = Math.min(width - 1, (x + half - left) / step);
        for (let column = Math.max(0, Math.ceil((x - half - left) / step)); column <= last; column++) {
          const at = row * stride + column;
          const weight = weights[at] * flux * flux;
          if (weight > 0) listed.push(left + column * step - x, down, residual[at] / flux, weight, x, y);
        }
      }
    }
  }
  return listed;
}

/** The pixels near some stars in one frame, as planes of one row. They live in the caller's scope of the heap. */
export class StarPixels {
  readonly planes: Planes;
  readonly count: number;
  /** Each one's offset from its star, and that star's place in the frame. */
  readonly offsets: readonly Pointer[];
  readonly places: readonly Pointer[];
  /** With its neighbours' light taken out, as a share of the star's flux. */
  readonly values: Pointer;
  private readonly weights: Pointer;
  private readonly ones: Pointer;

  constructor(space: SolverSpace, shot: Shot, stars: readonly Source[]) {
    const listed = listPixels(shot, stars);
    const count = listed.length / FIELDS;
    const length = roundUp(count, 4);
    const planes = new Planes(space, { width: count, height: 1, stride: length, origin: 0, length, padding: 0 }, false);
    const fields = Array.from({ length: FIELDS }, (_, field) => {
      const plane = planes.create();
      const view = planes.view(plane);
      for (let pixel = 0; pixel < count; pixel++) view[pixel] = listed[FIELDS * pixel + field];
      return plane;
    });
    [this.planes, this.count, this.offsets, this.places] = [planes, count, fields.slice(0, 2), fields.slice(4)];
    [this.values, this.weights, this.ones] = [fields[2], fields[3], planes.create()];
    planes.fill(this.ones, 1);
    planes.borrow(1, ([light]) => {
      this.read(light, shot.table);
      planes.combine(this.values, 1, this.values, shot.transparency, light);
    });
  }

  /** out = a profile at each pixel, moved by an offset. */
  read(out: Pointer, table: ProfileTable, x: number = 0, y: number = 0): void {
    const [across, down] = this.offsets;
    this.planes.kernels.readProfile(out, table.pointer, across, down, x, y, this.planes.grid.length);
  }

  /** out = gain · plane + constant. */
  adjust(out: Pointer, gain: number, plane: Pointer, constant: number): void {
    this.planes.combine(out, gain, plane, constant, this.ones);
  }

  /** out = the weights, lowered where the residual is large. */
  weigh(out: Pointer, residual: Pointer): void {
    const { planes, weights } = this;
    planes.multiply(out, residual, residual);
    planes.multiply(out, out, weights);
    this.adjust(out, OUTLYING ** -2, out, 1);
    planes.divide(out, weights, out);
  }

  /** One robust Gauss–Newton step. Each unknown lies `offsets` from what is expected, give or take its doubt. */
  step(slopes: readonly Pointer[], residual: Pointer, doubts: readonly number[], offsets: readonly number[]): number[] {
    const { planes } = this;
    return planes.borrow(2, ([weights, weighted]) => {
      this.weigh(weights, residual);
      const target: number[] = [];
      const normal = slopes.map((slope, row) => {
        const firmness = doubts[row] ** -2;
        planes.multiply(weighted, weights, slope);
        target.push(planes.dot(weighted, residual) - firmness * (offsets[row] ?? 0));
        const sums = slopes.slice(0, row + 1).map((other) => planes.dot(weighted, other));
        return sums.with(row, sums[row] + firmness);
      });
      return solveLinear(normal, target);
    });
  }
}
