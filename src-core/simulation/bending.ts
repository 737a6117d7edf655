// Motion that no homography follows.

import type { Homography } from '../image/homography.ts';
import { mapPoint } from '../image/homography.ts';
import type { Mesh } from '../image/mesh.ts';
import { createMesh, forEachKnot, interpolateAt, knotsOver } from '../image/mesh.ts';
import type { Size } from '../image/regions.ts';
import { wholeOf } from '../image/regions.ts';
import { createRandom } from '../sampling/random.ts';
import { clouds } from './scene/clouds.ts';

/** Each is a size in frame pixels, and none is present by default. */
export interface BendingOptions {
  /** The most by which the nearest part of a smooth relief moves against the farthest. */
  readonly parallax?: number;
  /** The most by which a row is moved, as a shaking camera reads its rows one after another. */
  readonly rollingShutter?: number;
  /** The rms shimmer along each axis. It moves the first frame too, and the truth is the still scene. */
  readonly turbulence?: number;
}

/** How far a frame's pixel looks from where its homography points, in the frame's pixels. */
export type Bending = (x: number, y: number) => [number, number];

/** In frame pixels: the size of the air's larger cells. */
const EDDY = 22;
/** The rms of two octaves of `clouds`. */
const CLOUDS_RMS = 0.2;
const KNOTS_PER_SIDE = 160;
const BENDING_STREAM = 1_000_000;

/** Hills from 0 to 1, a few to a picture. */
function nearness(x: number, y: number, { width, height }: Size): number {
  const hill = Math.min(width, height) / 2.5;
  return 0.5 + 0.5 * Math.tanh(4 * clouds(x / hill + 40, y / hill + 70, 1));
}

/** The same bending, worked out at knots only. */
function coarsely(bending: Bending, size: Size, spacing: number): Bending {
  let mesh: Mesh | undefined;
  return (x, y) => {
    if (!mesh) {
      mesh = createMesh(knotsOver(wholeOf(size), spacing));
      const { across, down } = mesh;
      forEachKnot(mesh, (u, v, knot) => {
        [across[knot], down[knot]] = bending(u, v);
      });
    }
    return [interpolateAt(mesh, mesh.across, x, y), interpolateAt(mesh, mesh.down, x, y)];
  };
}

/** Null for a frame that does not bend. */
export function drawBending(
  { parallax = 0, rollingShutter = 0, turbulence = 0 }: BendingOptions,
  size: Size,
  toReference: Homography,
  seed: number,
  index: number,
): Bending | null {
  const moves = Number(index > 0);
  if (turbulence === 0 && moves * (parallax + rollingShutter) === 0) return null;
  const random = createRandom(seed, BENDING_STREAM, index);
  const axes = [0, 1].map(() => ({
    baseline: moves * parallax * (2 * random.uniform() - 1),
    shake: moves * rollingShutter * random.uniform(),
    cycles: 0.5 + 1.5 * random.uniform(),
    phase: random.uniform(),
    air: [128 * random.uniform(), 128 * random.uniform()],
  }));
  const bending: Bending = (x, y) => {
    const own = axes.map(
      ({ shake, cycles, phase, air }) =>
        shake * Math.sin(2 * Math.PI * (phase + (cycles * y) / size.height)) +
        (turbulence / CLOUDS_RMS) * clouds(x / EDDY + air[0], y / EDDY + air[1], 2),
    );
    let [across, down] = own;
    // The relief belongs to the scene, so it is read where the pixel ends up looking.
    for (let pass = 0; parallax > 0 && pass < 6; pass++) {
      const near = nearness(...mapPoint(toReference, x + across, y + down), size) - 0.5;
      [across, down] = [own[0] + near * axes[0].baseline, own[1] + near * axes[1].baseline];
    }
    return [across, down];
  };
  const spacing = Math.floor(Math.min(size.width, size.height) / KNOTS_PER_SIDE);
  return spacing < 2 ? bending : coarsely(bending, size, turbulence > 0 ? Math.min(spacing, EDDY / 7) : spacing);
}
