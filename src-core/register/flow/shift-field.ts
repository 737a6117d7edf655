import type { Knots, Mesh } from '../../image/mesh.ts';
import { createMesh } from '../../image/mesh.ts';
import { grow } from '../../image/regions.ts';
import { createGrid } from '../../kernels/grid.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { resampleMesh } from '../../kernels/knots.ts';
import { Planes } from '../../kernels/planes.ts';
import { quantile } from '../../numeric/statistics.ts';
import type { LevelPair } from '../mesh/levels.ts';

/** A knot's floats on the heap. See `kernels/assembly/solver/flow.ts`. */
const [ACROSS, DOWN, COST, ENOUGH, FLOATS] = [0, 1, 2, 3, 4];
/** The cost of a square that is mostly unknown is more than this. */
const UNKNOWN = 1e30;
const PADDING = 8;
/** The share of squares that are taken to differ by noise alone. */
const QUIET_SHARE = 0.3;
/** In a level's pixels. Aliasing makes a square differ as much as this shift would. */
const ALIASING = 0.12;
/** Noise and aliasing seldom make a square differ by this many times their mean. */
const CHANCE = 4;

/** The frame at one level, and its target where rigid motion puts it. NaN marks what is unknown. */
export interface LevelPictures {
  readonly planes: Planes;
  readonly frame: Pointer;
  readonly target: Pointer;
  readonly bin: number;
}

/** They live in the caller's scope of the heap. */
export function picturesOf(level: LevelPair): LevelPictures {
  const { patch, bin } = level;
  const { width, height } = patch.area;
  const planes = new Planes(patch.planes.space, createGrid(width, height, PADDING), false);
  const [frame, target] = [planes.create(), planes.create()];
  patch.planes.borrow(2, ([predicted, known]) => {
    level.bend(null);
    patch.sample(predicted, level.spline);
    patch.planes.fill(known, 1);
    // The outermost pixels were smoothed with their mirror images.
    patch.keepInside(known, known, grow(level.bounds, -1));
    for (const [out, values, mask] of [
      [frame, level.values, level.present],
      [target, predicted, known],
    ]) {
      planes.view(out).fill(Number.NaN);
      planes.kernels.markUnknown(values, mask, patch.planes.grid.length);
      planes.kernels.copyRows(planes.at(out), planes.shape[2], values, width, height, patch.planes.shape[2]);
    }
  });
  return { planes, frame, target, bin };
}

/** A shift for each knot, with the cost of the square around it. It lives in the caller's scope of the heap. */
export class ShiftField {
  private readonly layout: Pointer;
  private readonly cells: Pointer;
  private readonly count: number;

  /** It starts at `mesh`, or at rest. A square's `side` is 4 or 8 of the level's pixels. */
  constructor(
    private readonly pictures: LevelPictures,
    readonly knots: Knots,
    side: number,
    mesh: Mesh | null = null,
  ) {
    const { planes, frame, target, bin } = pictures;
    const numbers = [
      planes.at(frame),
      planes.at(target),
      ...planes.shape,
      knots.columns,
      knots.rows,
      knots.spacing / bin,
      side,
    ];
    this.layout = planes.heap.allocate(numbers.length);
    planes.heap.integers(this.layout, numbers.length).set(numbers);
    this.count = knots.columns * knots.rows;
    this.cells = this.store(mesh);
    planes.kernels.measureShifts(this.layout, this.cells);
  }

  get costs(): Float32Array {
    return this.read(this.cells, COST, 1);
  }

  /** For each knot, the cost that noise and aliasing may explain. Search stops there. */
  expectCosts(leastVariance: number): Float32Array {
    const { planes, frame } = this.pictures;
    const { heap, kernels } = planes;
    const noise = Math.max(
      leastVariance,
      quantile(
        this.costs.filter((cost) => cost < UNKNOWN),
        QUIET_SHARE,
      ),
    );
    const enough = new Float32Array(this.count).fill(CHANCE * noise);
    heap.scoped(() => {
      const [layout, resting] = [heap.allocate(9), this.store(null)];
      heap.integers(layout, 9).set(heap.integers(this.layout, 9));
      for (const neighbour of [planes.at(frame, 1, 0), planes.at(frame, 0, 1)]) {
        heap.integers(layout, 9)[1] = neighbour;
        kernels.measureShifts(layout, resting);
        const slopes = this.read(resting, COST, CHANCE * ALIASING ** 2);
        for (let knot = 0; knot < slopes.length; knot++) enough[knot] += slopes[knot];
      }
    });
    this.write(this.cells, ENOUGH, enough, 1);
    return enough;
  }

  /** Does some work on the shifts, and then puts them back. */
  onTrial<Output>(work: () => Output): Output {
    const floats = (): Float32Array => this.pictures.planes.heap.floats(this.cells, FLOATS * this.count);
    const before = floats().slice();
    const output = work();
    floats().set(before);
    return output;
  }

  /** Each knot takes the mesh's shift, or none, if that costs less than `margin` times its own. */
  offer(mesh: Mesh | null, margin: number): void {
    const { heap, kernels } = this.pictures.planes;
    heap.scoped(() => kernels.offerShifts(this.layout, this.cells, this.store(mesh), margin));
  }

  /** Forwards and backwards: each knot tries its neighbours' shifts, and descends by up to `steps` steps. */
  sweep(steps: number, margin: number, lostOnly: boolean): void {
    const { kernels, space } = this.pictures.planes;
    for (const way of [1, -1]) kernels.sweepShifts(this.layout, this.cells, way, steps, margin, lostOnly, space.row);
  }

  search(reach: number, margin: number): void {
    this.pictures.planes.kernels.searchShifts(this.layout, this.cells, reach, margin);
  }

  toMesh(): Mesh {
    const mesh = createMesh(this.knots);
    mesh.across.set(this.read(this.cells, ACROSS, this.pictures.bin));
    mesh.down.set(this.read(this.cells, DOWN, this.pictures.bin));
    return mesh;
  }

  private store(mesh: Mesh | null): Pointer {
    const { planes, bin } = this.pictures;
    const cells = planes.heap.allocate(FLOATS * this.count);
    if (!mesh) return cells;
    const { across, down } = resampleMesh(planes.space, mesh, this.knots);
    this.write(cells, ACROSS, across, 1 / bin);
    this.write(cells, DOWN, down, 1 / bin);
    return cells;
  }

  private read(cells: Pointer, part: number, gain: number): Float32Array {
    const [floats, values] = [
      this.pictures.planes.heap.floats(cells, FLOATS * this.count),
      new Float32Array(this.count),
    ];
    for (let knot = 0; knot < values.length; knot++) values[knot] = gain * floats[FLOATS * knot + part];
    return values;
  }

  private write(cells: Pointer, part: number, values: Float32Array, gain: number): void {
    const floats = this.pictures.planes.heap.floats(cells, FLOATS * this.count);
    for (let knot = 0; knot < values.length; knot++) floats[FLOATS * knot + part] = gain * values[knot];
  }
}

export const isKnown = (cost: number): boolean => cost < UNKNOWN;
