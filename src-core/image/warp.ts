import type { Homography } from './homography.ts';
import { invert, mapPoint } from './homography.ts';
import type { Mesh } from './mesh.ts';
import { interpolateAt, sourceOf } from './mesh.ts';
import type { Rectangle } from './picture.ts';
import { copyPoints, displace, mapPoints, type PointLender, type Points } from './points.ts';
import type { Box } from './regions.ts';
import { mapRegion } from './regions.ts';

/** Where a frame's pixels fall in the result's view: p falls at homography(p + mesh(p)). */
export interface Warp {
  readonly homography: Homography;
  /** Null for a frame that moves as a whole. */
  readonly mesh: Mesh | null;
}

const UNDISPLACING_PASSES = 3;

export function warpPoint({ homography, mesh }: Warp, x: number, y: number): [number, number] {
  if (!mesh) return mapPoint(homography, x, y);
  return mapPoint(homography, x + interpolateAt(mesh, mesh.across, x, y), y + interpolateAt(mesh, mesh.down, x, y));
}

/** Where a frame shows some points of the view. Where its mesh folds or tears, that is only roughly so. */
export function placesInFrame({ homography, mesh }: Warp, points: Points, lend: PointLender): Points {
  const [rigid, ...spares] = lend(3, points[0].length);
  copyPoints(rigid, points);
  mapPoints(invert(homography), rigid);
  let places = rigid;
  for (let pass = 0; mesh && pass < UNDISPLACING_PASSES; pass++) {
    displace(spares[pass % 2], rigid, -1, mesh, places);
    places = spares[pass % 2];
  }
  return places;
}

/** A box around the frame's points that fall on a region of the view. */
export function seenIn({ homography, mesh }: Warp, region: Rectangle): Box {
  const box = mapRegion(invert(homography), region);
  return mesh ? sourceOf(mesh, box) : box;
}

/** Whose shape the result takes: the reference frame's, or the average of all frames'. */
export type View = 'reference' | 'average';
