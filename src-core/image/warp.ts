import type { Homography } from './homography.ts';
import { invert, mapPoint } from './homography.ts';
import type { Mesh } from './mesh.ts';
import { interpolateAt, sourceOf } from './mesh.ts';
import type { Rectangle } from './picture.ts';
import type { Box } from './regions.ts';
import { mapRegion } from './regions.ts';

/** Where a frame's pixels fall in the result's view: p falls at homography(p + mesh(p)). */
export interface Warp {
  readonly homography: Homography;
  /** Null for a frame that moves as a whole. */
  readonly mesh: Mesh | null;
}

export function warpPoint({ homography, mesh }: Warp, x: number, y: number): [number, number] {
  if (!mesh) return mapPoint(homography, x, y);
  return mapPoint(homography, x + interpolateAt(mesh, mesh.across, x, y), y + interpolateAt(mesh, mesh.down, x, y));
}

/** The point that a mesh moves to (x, y). Where the mesh folds or tears, it is only near one. */
export function undisplace(mesh: Mesh, x: number, y: number): [number, number] {
  let [u, v] = [x, y];
  for (let pass = 0; pass < 3; pass++) {
    const next = x - interpolateAt(mesh, mesh.across, u, v);
    v = y - interpolateAt(mesh, mesh.down, u, v);
    u = next;
  }
  return [u, v];
}

/** A box around the frame's points that fall on a region of the view. */
export function seenIn({ homography, mesh }: Warp, region: Rectangle): Box {
  const box = mapRegion(invert(homography), region);
  return mesh ? sourceOf(mesh, box) : box;
}

/** Whose shape the result takes: the reference frame's, or the average of all frames'. */
export type View = 'reference' | 'average';
