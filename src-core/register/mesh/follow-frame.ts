import type { Homography } from '../../image/homography.ts';
import { compose, invert } from '../../image/homography.ts';
import type { Lattice } from '../../image/lattice.ts';
import { latticeToFrame } from '../../image/lattice.ts';
import type { Knots, Mesh } from '../../image/mesh.ts';
import { createMesh, knotsOver, resampleValues } from '../../image/mesh.ts';
import type { Rectangle } from '../../image/picture.ts';
import { grow, wholeOf } from '../../image/regions.ts';
import { createGrid } from '../../kernels/grid.ts';
import type { Pointer } from '../../kernels/heap.ts';
import { Patch } from '../../kernels/patch.ts';
import { Planes } from '../../kernels/planes.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import { createRandom } from '../../sampling/random.ts';
import type { Luminance } from '../luminance.ts';
import type { Plane } from '../pyramid.ts';
import { halve, readPlane } from '../pyramid.ts';
import type { RegistrationSpace } from '../space.ts';
import { KnotEvidence } from './knot-evidence.ts';
import type { LocalFit } from './local-fit.ts';
import { createFlatFit } from './local-fit.ts';
import { MESH_STEPS, MeshEquations } from './mesh-equations.ts';
import { searchForLostKnots } from './patch-search.ts';
import { refitShading } from './shading.ts';

/** A picture, and the part of it to read. */
export interface Excerpt extends Luminance {
  readonly area: Rectangle;
  /** Its pixels to one of a frame's, if it is finer. */
  readonly fineness?: number;
}

interface Following {
  readonly bin: number;
  readonly leastVariance: number;
  /** The mesh is only a start for other steps. */
  readonly isRough?: boolean;
  /** Whether objects may have moved far. */
  readonly searches?: boolean;
}

/** Pixels of a level between knots. */
export const CELL = 4;
const SHORTEST_SIDE = 12;
/** For displacements in a level's own pixels. Between that of parallax and that of turbulence. */
export const FIRST_STIFFNESS = 20;
const STEPS = 4;
/** In a level's own pixels. */
const LONGEST_STEP = 1.5;
/** Lost knots are searched for at the levels of at least this many pixels, but for the finest. */
const LEAST_SEARCHED_PIXELS = 3000;

function readLevels(space: RegistrationSpace, source: Excerpt, bin: number, count: number): Plane[] {
  const levels = [readPlane(space, source, source.area, bin * (source.fineness ?? 1))];
  while (levels.length < count) levels.push(halve(space, levels[levels.length - 1]));
  return levels;
}

function latticeOf({ x, y, bin }: Plane): Lattice {
  return { x, y, step: bin };
}

/** A fit on other knots, with no shading yet. */
export function onKnots(knots: Knots, coarser: LocalFit | null): LocalFit {
  const fit = createFlatFit(knots, FIRST_STIFFNESS * (CELL / knots.spacing) ** 2);
  if (!coarser) return fit;
  resampleValues(coarser.mesh, coarser.mesh.across, knots, fit.mesh.across);
  resampleValues(coarser.mesh, coarser.mesh.down, knots, fit.mesh.down);
  return fit;
}

/**
 * A first mesh, from coarse to fine against the reference itself. Its knots are `CELL · bin` pixels apart. The
 * reference's aliasing leaves it a few hundredths of a pixel off.
 */
export function followFrame(
  reader: RegistrationSpace,
  space: SolverSpace,
  frame: Excerpt,
  reference: Excerpt,
  toReference: Homography,
  { bin, leastVariance, isRough = false, searches = true }: Following,
): LocalFit {
  const shortest = Math.min(
    ...[frame, reference].flatMap(({ area, fineness = 1 }) => [area.width / fineness, area.height / fineness]),
  );
  const count = Math.max(1, 1 + Math.floor(Math.log2(shortest / bin / SHORTEST_SIDE)));
  const pixelsOf = ({ pointer, width, height }: Plane): Float32Array => reader.heap.floats(pointer, width * height);
  const rule = { leastVariance: leastVariance / 8, redundancy: 4, slopeNoise: 0.5 };

  const fitLevel = (own: Plane, other: Plane, fit: LocalFit): LocalFit => {
    const tile = new Planes(space, createGrid(other.width, other.height, 4), false);
    const patch = new Patch(tile, wholeOf(own), latticeOf(own), true);
    const { planes } = patch;
    const spline = tile.create();
    const [unshaded, values, present, usable] = [0, 1, 2, 3].map(() => planes.create());
    tile.write(spline, pixelsOf(other));
    tile.extend(spline, 2);
    // The spline blurs the reference a little, so the frame is blurred alike.
    planes.write(values, pixelsOf(own));
    planes.filter(unshaded, values, planes.storeTaps([4, 1]));
    planes.fill(present, 1);
    planes.kernels.dropUnknown(unshaded, present, planes.grid.length);
    const homography = compose(invert(latticeToFrame(latticeOf(other))), toReference);
    const step = (isLast: boolean): LocalFit =>
      space.heap.scoped(() => {
        patch.move({ homography, mesh: fit.mesh });
        patch.keepInside(usable, present, grow(wholeOf(other), -1));
        patch.interpolate(values, fit.shading, fit.shading.values);
        planes.combine(values, 1, unshaded, -1, values);
        const evidence = new KnotEvidence(space, fit.mesh);
        evidence.add({ patch, values, usable, spline }, rule);
        const equations = new MeshEquations(evidence, fit.mesh, fit.stiffness, MESH_STEPS[isRough ? 'quick' : 'full']);
        equations.step(LONGEST_STEP * own.bin);
        refitShading(fit.shading, evidence);
        return isLast ? equations.assess(fit, createRandom(frame.frame.number)) : fit;
      });
    const readKnown = (plane: Pointer, known: Pointer): Float32Array => {
      const flags = planes.read(known, wholeOf(own));
      return planes.read(plane, wholeOf(own)).map((value, pixel) => (flags[pixel] ? value : Number.NaN));
    };
    const referenceUnder = (mesh: Mesh): Float32Array => {
      patch.move({ homography, mesh });
      patch.keepInside(usable, present, wholeOf(other));
      patch.sample(values, spline);
      return readKnown(values, usable);
    };
    const search = (): boolean => {
      const [rigid, bent] = [createMesh(fit.mesh), fit.mesh].map(referenceUnder);
      return searchForLostKnots(fit.mesh, { ...own, frame: readKnown(unshaded, present), rigid, bent }, own.bin);
    };

    for (let count = 1; count < (isRough && (own.bin === bin || !searches) ? 2 : STEPS); count++) step(false);
    const pixels = own.width * own.height;
    const isSearched = own.bin === bin ? pixels < 4 * LEAST_SEARCHED_PIXELS : pixels >= LEAST_SEARCHED_PIXELS;
    if (searches && isSearched && Math.min(own.width, own.height) >= SHORTEST_SIDE && search()) {
      fit.shading.values.fill(0);
      for (let count = 1; count < STEPS; count++) step(false);
    }
    return step(own.bin === bin && !isRough);
  };

  return reader.heap.scoped(() => {
    const [owns, others] = [frame, reference].map((source) => readLevels(reader, source, bin, count));
    return owns.reduceRight<LocalFit | null>((coarser, own, level) => {
      const fit = onKnots(knotsOver(frame.area, CELL * own.bin), coarser);
      return space.heap.scoped(() => fitLevel(own, others[level], fit));
    }, null) as LocalFit;
  });
}
