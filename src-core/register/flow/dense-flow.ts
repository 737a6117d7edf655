// A smooth mesh cannot follow a thing that moves on its own. This flow can, since no knot answers to its neighbours.

import type { Homography } from '../../image/homography.ts';
import { invert, mapPoint } from '../../image/homography.ts';
import type { Knots, Mesh } from '../../image/mesh.ts';
import { createMesh, forEachKnot, knotsOver } from '../../image/mesh.ts';
import type { Warp } from '../../image/warp.ts';
import { warpPoint } from '../../image/warp.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import type { PicturePair } from '../mesh/levels.ts';
import { withLevels } from '../mesh/levels.ts';
import type { RegistrationSpace } from '../space.ts';
import type { LevelPictures } from './shift-field.ts';
import { isKnown, picturesOf, ShiftField } from './shift-field.ts';

/** In a level's pixels: a square's side and the knots' spacing, while they search and at the end. */
const SEARCHING = { side: 8, spacing: 4 };
const FINAL = { side: 4, spacing: 2 };
const STEPS = 2;
/** In a level's pixels. A thing that has moved by more than its own size is lost to the coarser levels. */
const REACH = 12;
/** The share of a knot's cost that another shift must come under: one from nearby, one from across an edge, and one that a search may find by chance. */
const MARGIN = { nearby: 0.9, edge: 0.7, searched: 0.4 };
/** A thing has moved on its own if a shift of so many pixels leaves this share of the cost. Aliasing fakes shorter ones. */
export const FOUND = { distance: 0.7, cost: 0.25 };

/** A trial on the lost knots alone clears most rigid frames. It finds less, so it asks for less. */
const SUSPECTED = { distance: 0.5, cost: 0.4 };

/** Whether two knots side by side pass a test. Noise may make one pass, and those on the border repeat their neighbours. */
function holdsSomewhere({ columns, rows }: Knots, test: (knot: number) => boolean): boolean {
  for (let row = 1; row < rows - 2; row++) {
    for (let knot = row * columns + 1; knot < (row + 1) * columns - 2; knot++)
      if (test(knot) && (test(knot + 1) || test(knot + columns))) return true;
  }
  return false;
}

/**
 * Where each of the frame's knots has gone in the target, beyond rigid motion. `guess` is tried beside what the coarser
 * levels find. Null if rigid motion explains every place, or nothing explains it better.
 */
export function findFlow(
  reader: RegistrationSpace,
  space: SolverSpace,
  pair: PicturePair,
  leastVariance: number,
  guess: Mesh | null,
): Mesh | null {
  const fieldOn = (pictures: LevelPictures, { side, spacing }: typeof FINAL, start: Mesh | null = null): ShiftField =>
    new ShiftField(pictures, knotsOver(pair.frame.area, spacing * pictures.bin), side, start);
  const improve = (field: ShiftField, coarser: Mesh | null, lostOnly: boolean = false): Mesh => {
    for (const mesh of [coarser, guess]) if (mesh) field.offer(mesh, MARGIN.nearby);
    field.sweep(STEPS, MARGIN.nearby, lostOnly);
    field.search(REACH, MARGIN.searched);
    field.sweep(STEPS, MARGIN.nearby, lostOnly);
    return field.toMesh();
  };
  return withLevels(reader, space, pair, (count, open) => {
    const flowFrom = (index: number): Mesh | null => {
      if (index >= count) return null;
      const coarser = flowFrom(index + 1);
      return open(index, (level) => {
        const field = fieldOn(picturesOf(level), SEARCHING);
        field.expectCosts(leastVariance);
        return improve(field, coarser);
      });
    };
    return open(0, (level) => {
      const pictures = picturesOf(level);
      const field = fieldOn(pictures, SEARCHING);
      const [rigid, enough] = [field.costs, field.expectCosts(leastVariance)];
      const isLost = (knot: number): boolean => isKnown(rigid[knot]) && rigid[knot] > enough[knot];
      if (!holdsSomewhere(field.knots, isLost)) return null;
      const showsMotion = ({ across, down }: Mesh, { distance, cost }: typeof FOUND): boolean => {
        const { costs } = field;
        const hasMoved = (knot: number): boolean => Math.hypot(across[knot], down[knot]) > distance * pair.bin;
        return holdsSomewhere(
          field.knots,
          (knot) => isLost(knot) && hasMoved(knot) && costs[knot] < cost * rigid[knot],
        );
      };
      const coarser = flowFrom(1);
      if (!field.onTrial(() => showsMotion(improve(field, coarser, true), SUSPECTED))) return null;
      const flow = improve(field, coarser);
      if (!showsMotion(flow, FOUND)) return null;
      const final = fieldOn(pictures, FINAL, flow);
      // Each knot at a thing's edge takes the side that it belongs to.
      for (const [across, down] of [
        [1, 0],
        [0, 1],
        [-1, 0],
        [0, -1],
      ])
        final.offer({ ...flow, x: flow.x + across * flow.spacing, y: flow.y + down * flow.spacing }, MARGIN.edge);

      return final.toMesh();
    });
  });
}

/** A frame's flow to the reference, from its `step` to a neighbour and that one's `onward` warp. */
export function chainFlow(knots: Knots, toReference: Homography, step: Warp, onward: Warp): Mesh {
  const [mesh, back] = [createMesh(knots), invert(toReference)];
  forEachKnot(knots, (x, y, knot) => {
    const inNeighbour = warpPoint(step, x, y);
    const inReference = warpPoint(onward, inNeighbour[0], inNeighbour[1]);
    const place = mapPoint(back, inReference[0], inReference[1]);
    mesh.across[knot] = place[0] - x;
    mesh.down[knot] = place[1] - y;
  });
  return mesh;
}
