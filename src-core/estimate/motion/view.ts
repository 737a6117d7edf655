// The meshes fix the frames against one another. The view says whose shape the result takes.

import type { Homography } from '../../image/homography.ts';
import { compose, invert, jacobianAt, mapPoint, translation } from '../../image/homography.ts';
import type { KnotField, Knots, Mesh } from '../../image/mesh.ts';
import { areaUnder, createMesh, departureOf, forEachKnot } from '../../image/mesh.ts';
import {
  addInterpolated,
  createPointLender,
  displace,
  mapPoints,
  type PointLender,
  type Points,
  placeOnKnots,
} from '../../image/points.ts';
import { centreOf } from '../../image/regions.ts';
import type { Warp } from '../../image/warp.ts';
import { placesInFrame } from '../../image/warp.ts';
import { clamp, dot, spreadOver, sumOf } from '../../numeric/statistics.ts';
import type { LocalFit } from '../../register/mesh/local-fit.ts';
import type { BentFrame } from './turbulence.ts';

const AXES = [0, 1] as const;
/** So many knots say where a frame shows the picture as a whole. */
const MOST_KNOTS = 251;

/** In radians, at a point. */
export function turnOf(map: Homography, [x, y]: readonly number[]): number {
  const [a, b, c, d] = jacobianAt(map, x, y);
  return Math.atan2(c - b, a + d);
}

/** Makes a mesh move each of its knots to a point. */
function leadTo({ x, y, spacing, columns, rows, across, down }: Mesh, [xs, ys]: Points): void {
  for (let row = 0, knot = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, knot++) {
      across[knot] = xs[knot] - x - column * spacing;
      down[knot] = ys[knot] - y - row * spacing;
    }
  }
}

/** How far from its place in the view a frame shows each of some knots, which lie at `points`, once its shift and `turn` are undone. */
function distortionOf(warp: Warp, turn: number, knots: Knots, points: Points, lend: PointLender): Mesh {
  const toFrame = invert(warp.homography);
  const centre = centreOf(areaUnder(knots));
  const [cosine, sine] = [Math.cos(turn), Math.sin(turn)];
  const back = compose(
    translation(...centre),
    [cosine, -sine, 0, sine, cosine, 0, 0, 0, 1],
    invert(translation(...mapPoint(toFrame, ...centre))),
  );
  const seen = placesInFrame(warp, points, lend);
  mapPoints(back, seen);
  const distortion = createMesh(knots, false);
  leadTo(distortion, seen);
  return distortion;
}

/** A mesh that has slipped somewhere counts there as if it were only `reach` from the others. */
export function meanOfMeshes(meshes: readonly Mesh[], reach?: number): Mesh {
  const mean = createMesh(meshes[0]);
  for (const axis of ['across', 'down'] as const) {
    for (const limit of reach === undefined ? [Infinity] : [Infinity, reach, reach]) {
      const centre = mean[axis].slice();
      for (const { [axis]: values } of meshes) {
        for (let knot = 0; knot < values.length; knot++)
          mean[axis][knot] += clamp(values[knot] - centre[knot], -limit, limit) / meshes.length;
      }
    }
  }
  return mean;
}

/** The mean of some frames' distortions, and the rms of each. See `distortionOf` and `meanOfMeshes`. */
export function meanDistortion(
  frames: readonly { readonly warp: Warp; readonly turn: number }[],
  knots: Knots,
  reach: number,
): { mean: Mesh; departures: number[] } {
  const [points] = createPointLender()(1, knots.columns * knots.rows);
  placeOnKnots(points, knots);
  const lend = createPointLender();
  const distortions = frames.map(({ warp, turn }) => distortionOf(warp, turn, knots, points, lend));
  return { mean: meanOfMeshes(distortions, reach), departures: distortions.map(departureOf) };
}

/** Each knot's share of the picture's detail. */
function sharesOfDetail({ information }: LocalFit): Float32Array {
  const ample = (0.1 * information.reduce((sum, each) => sum + each)) / information.length;
  const weights = Float32Array.from(information, (each) => (each < ample ? each / ample : 1));
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

/**
 * From where the reference shows the detail to where the frames do on average, if the camera is still. Air moves the whole
 * picture too, but by less than its parts, so frames that wander further than `shimmer` were moved by the camera.
 */
export function offsetToStillView(warps: readonly Warp[], own: Warp, reference: LocalFit, shimmer: number): number[] {
  const shares = sharesOfDetail(reference);
  const all: number[][] = [];
  forEachKnot(reference.mesh, (x, y, knot) => all.push([x, y, shares[knot]]));
  const knots = spreadOver(all, MOST_KNOTS);
  const total = sumOf(knots, ([, , share]) => share);
  const points = [Float64Array.from(knots, ([x]) => x), Float64Array.from(knots, ([, y]) => y)] as const;
  const weights = Float64Array.from(knots, ([, , share]) => share / total);
  const lend = createPointLender();
  const placeIn = (warp: Warp): number[] => placesInFrame(warp, points, lend).map((places) => dot(places, weights));
  const places = warps.map(placeIn);
  const mean = AXES.map((axis) => sumOf(places, (place) => place[axis]) / places.length);
  const wander = Math.sqrt(sumOf(places, ([x, y]) => (x - mean[0]) ** 2 + (y - mean[1]) ** 2) / places.length);
  const stillness = 1 / (1 + (wander / shimmer) ** 6);
  return placeIn(own).map((place, axis) => stillness * (mean[axis] - place) || 0);
}

/** Shifts a distortion, so that on the whole the view lies at `offset` from where the reference shows the detail. */
export function anchorDistortion(distortion: Mesh, reference: LocalFit, offset: readonly number[]): void {
  const shares = sharesOfDetail(reference);
  for (const [index, axis] of (['across', 'down'] as const).entries()) {
    const own = reference.mesh[axis];
    const drift = shares.reduce((sum, share, knot) => sum + share * (distortion[axis][knot] + own[knot]), 0);
    distortion[axis].set(distortion[axis].map((value) => value - drift + offset[index]));
  }
}

/** What takes the present view, and its brightness, to the next. Both are on knots of the view. */
export interface ViewChange {
  readonly distortion: Mesh;
  readonly shading: KnotField;
}

/** Changes some frames' fits, in place, so that they lead to the next view. */
export function changeView(frames: readonly BentFrame[], change: ViewChange): void {
  const lend = createPointLender();
  for (const frame of frames) changeViewOf(frame, change, lend);
}

function changeViewOf({ homography, fit: { mesh, shading } }: BentFrame, change: ViewChange, lend: PointLender): void {
  const [seen, places] = lend(2, mesh.across.length);
  placeOnKnots(seen, mesh);
  for (let knot = 0; knot < mesh.across.length; knot++) {
    seen[0][knot] += mesh.across[knot];
    seen[1][knot] += mesh.down[knot];
  }
  mapPoints(homography, seen);
  displace(places, seen, 1, change.distortion, seen);
  addInterpolated(shading.values, -1, change.shading, change.shading.values, places);
  mapPoints(invert(homography), places);
  leadTo(mesh, places);
}
