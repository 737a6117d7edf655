import { mapPoint } from '../../image/homography.ts';
import { roundUp, rowOf } from '../../kernels/grid.ts';
import { advance, type Pointer } from '../../kernels/heap.ts';
import { Planes } from '../../kernels/planes.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import type { ProfileTable } from '../../model/stars/profile.ts';
import type { PointLight } from '../../model/stars/views.ts';
import { solveLinear } from '../../numeric/linear-system.ts';
import { sumOf } from '../../numeric/statistics.ts';
import type { Layer } from './layer.ts';
import type { Shot } from './zone.ts';

/** A pixel loses half of its weight at this many deviations. */
const OUTLYING = 4;
const FIELDS = 6;

interface CorrectionGrid {
  readonly values: Pointer;
  /** For each value, the precision with which it is expected to be zero. */
  readonly firmness: Pointer;
  readonly side: number;
  readonly spacing: number;
}

/** Lists for `StarPixels`, in the caller's scope of the heap. */
function listPixels(
  { heap, kernels }: SolverSpace,
  shot: Shot,
  stars: readonly PointLight[],
): { fields: Pointer[]; count: number } {
  const { table, toFrame, transparency, layers } = shot;
  const reachOf = ({ flux }: PointLight, { colour, noise }: Layer): number =>
    Math.min(table.reach, table.reachOf(transparency * flux[colour], 0.1 * noise));
  const most = sumOf(layers, (layer) =>
    sumOf(stars, (star) => Math.ceil((2 * reachOf(star, layer)) / layer.canvas.step + 1) ** 2),
  );
  const room = roundUp(most, 4);
  const lists = heap.allocate(FIELDS * room);
  let count = 0;
  for (const layer of layers) {
    const { canvas, residual, weights, colour } = layer;
    for (const star of stars) {
      const [x, y] = mapPoint(toFrame, star.x, star.y);
      const [out, reach] = [advance(lists, count), reachOf(star, layer)];
      count += kernels.listStarPixels(
        out,
        room,
        residual,
        weights,
        canvas.layout,
        x - canvas.x,
        y - canvas.y,
        reach,
        star.flux[colour],
        x,
        y,
      );
    }
  }
  return { fields: Array.from({ length: FIELDS }, (_, field) => advance(lists, field * room)), count };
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

  constructor(space: SolverSpace, shot: Shot, stars: readonly PointLight[]) {
    const { fields, count } = listPixels(space, shot, stars);
    const planes = new Planes(space, rowOf(count), false);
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
  private weigh(out: Pointer, residual: Pointer): void {
    const { planes, weights } = this;
    planes.multiply(out, residual, residual);
    planes.multiply(out, out, weights);
    this.adjust(out, OUTLYING ** -2, out, 1);
    planes.divide(out, weights, out);
  }

  /** One robust step for a square grid of corrections, towards what a profile leaves `unexplained`. */
  improveCorrections(
    { values, firmness, side, spacing }: CorrectionGrid,
    unexplained: Pointer,
    transparency: number,
  ): void {
    const { heap, kernels } = this.planes;
    const [across, down] = this.offsets;
    heap.scoped(() => {
      const sums = heap.allocate(8 * side * (side + 2));
      kernels.improveCorrections(
        values,
        firmness,
        sums,
        side,
        spacing,
        across,
        down,
        unexplained,
        this.weights,
        this.count,
        transparency,
        OUTLYING,
      );
    });
  }

  /** One robust Gauss–Newton step. Each unknown lies `offsets` from what is expected, give or take its deviation. */
  step(
    slopes: readonly Pointer[],
    residual: Pointer,
    deviations: readonly number[],
    offsets: readonly number[],
  ): number[] {
    const { planes } = this;
    return planes.borrow(2, ([weights, weighted]) => {
      this.weigh(weights, residual);
      const target: number[] = [];
      const normal = slopes.map((slope, row) => {
        const firmness = deviations[row] ** -2;
        planes.multiply(weighted, weights, slope);
        target.push(planes.dot(weighted, residual) - firmness * (offsets[row] ?? 0));
        const sums = slopes.slice(0, row + 1).map((other) => planes.dot(weighted, other));
        return sums.with(row, sums[row] + firmness);
      });
      return solveLinear(normal, target);
    });
  }
}
