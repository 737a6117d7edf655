import type { Homography } from '../../image/homography.ts';
import { compose, invert } from '../../image/homography.ts';
import type { Lattice } from '../../image/lattice.ts';
import { latticeToFrame } from '../../image/lattice.ts';
import type { Mesh } from '../../image/mesh.ts';
import type { Picture, Rectangle } from '../../image/picture.ts';
import { wholeOf } from '../../image/regions.ts';
import { createGrid } from '../../kernels/grid.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { Patch } from '../../kernels/patch.ts';
import { Planes } from '../../kernels/planes.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import type { Luminance } from '../luminance.ts';
import type { Plane } from '../pyramid.ts';
import { halve, placeOfPlane, readPlane } from '../pyramid.ts';
import type { RegistrationSpace } from '../space.ts';

/** A picture, and the part of it to read. */
export interface Excerpt extends Luminance {
  readonly area: Rectangle;
  /** Its pixels to one of a frame's, if it is finer. */
  readonly fineness?: number;
  /** Its finest level, if that has been read already. */
  readonly plane?: Plane;
  /** The same, off the heap. It serves only where its size is the level's. */
  readonly binned?: Picture;
}

/** Two pictures to be matched, from coarse to fine. */
export interface PicturePair {
  readonly frame: Excerpt;
  readonly target: Excerpt;
  /** From the frame's pixels to the target's, where the frame does not bend. */
  readonly toTarget: Homography;
  /** Frame pixels to one of the finest level's. */
  readonly bin: number;
}

const SHORTEST_SIDE = 12;

const latticeOf = ({ x, y, bin }: Plane): Lattice => ({ x, y, step: bin });

/** The frame's pixels at one level, over the target's spline. It lives in the caller's scope of the heap. */
export class LevelPair {
  readonly patch: Patch;
  readonly spline: Pointer;
  /** The frame's, which are zero where it is not `present`. */
  readonly values: Pointer;
  readonly present: Pointer;
  readonly bin: number;
  /** The target's pixels. */
  readonly bounds: Rectangle;
  private readonly homography: Homography;

  constructor(reader: RegistrationSpace, space: SolverSpace, own: Plane, other: Plane, toTarget: Homography) {
    const pixelsOf = ({ pointer, width, height }: Plane): Float32Array => reader.heap.floats(pointer, width * height);
    const tile = new Planes(space, createGrid(other.width, other.height, 4), false);
    this.patch = new Patch(tile, wholeOf(own), latticeOf(own), true);
    const { planes } = this.patch;
    [this.spline, this.values, this.present] = [tile.create(), planes.create(), planes.create()];
    tile.write(this.spline, pixelsOf(other));
    tile.extend(this.spline, 2);
    // The spline blurs the target a little, so the frame is blurred alike.
    planes.write(this.present, pixelsOf(own));
    planes.filter(this.values, this.present, planes.storeTaps([4, 1]));
    planes.fill(this.present, 1);
    planes.kernels.dropUnknown(this.values, this.present, planes.grid.length);
    this.bin = own.bin;
    this.bounds = wholeOf(other);
    this.homography = compose(invert(latticeToFrame(latticeOf(other))), toTarget);
  }

  bend(mesh: Mesh | null): void {
    this.patch.move({ homography: this.homography, mesh });
  }
}

/** Opens one level for the length of some work. Level 0 is the finest. */
export type LevelOpener = <Output>(level: number, work: (pair: LevelPair) => Output) => Output;

function finestLevel(reader: RegistrationSpace, source: Excerpt, bin: number): Plane {
  const place = placeOfPlane(source.area, bin);
  if (source.binned?.width !== place.width) return readPlane(reader, source, source.area, bin);
  return { ...place, pointer: reader.heap.store(source.binned.data) };
}

export function withLevels<Output>(
  reader: RegistrationSpace,
  space: SolverSpace,
  { frame, target, toTarget, bin }: PicturePair,
  work: (count: number, open: LevelOpener) => Output,
): Output {
  const shortest = Math.min(
    ...[frame, target].flatMap(({ area, fineness = 1 }) => [area.width / fineness, area.height / fineness]),
  );
  const count = Math.max(1, 1 + Math.floor(Math.log2(shortest / bin / SHORTEST_SIDE)));
  return reader.heap.scoped(() => {
    const [owns, others] = [frame, target].map((source) => {
      const levels = [source.plane ?? finestLevel(reader, source, bin * (source.fineness ?? 1))];
      while (levels.length < count) levels.push(halve(reader, levels[levels.length - 1]));
      return levels;
    });
    return work(count, (level, atLevel) =>
      space.heap.scoped(() => atLevel(new LevelPair(reader, space, owns[level], others[level], toTarget))),
    );
  });
}
