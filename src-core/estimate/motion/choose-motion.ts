// Rigid motion, a smooth mesh and a dense flow are ever freer, and so ever noisier. Each place of a frame takes a freer
// one only where that predicts its pixels clearly better.

import type { KnotField, Knots, Mesh } from '../../image/mesh.ts';
import { createField, createMesh } from '../../image/mesh.ts';
import { wholeOf } from '../../image/regions.ts';
import { createGrid } from '../../kernels/grid.ts';
import { gatherKnots, resampleMesh } from '../../kernels/knots.ts';
import { Planes } from '../../kernels/planes.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import type { Exposure } from '../../model/exposure.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import { median } from '../../numeric/statistics.ts';
import { FOUND } from '../../register/flow/dense-flow.ts';
import { CELL } from '../../register/mesh/follow-frame.ts';
import type { LocalFit } from '../../register/mesh/local-fit.ts';
import type { SharpEstimate } from './match-estimate.ts';
import { gapFor, matchEstimate } from './match-estimate.ts';

const MotionKind = { rigid: 0, smooth: 1, dense: 2 } as const;

/** The ways in which one frame may have moved. */
export interface Candidates {
  readonly fit: LocalFit;
  readonly flow: Mesh | null;
}

export interface MotionChoice {
  /** Whether the smooth mesh predicts the frame as a whole better than rigid motion does. */
  readonly bends: boolean;
  /** Whether some part of it has plainly moved on its own. */
  readonly parts: boolean;
  /** A `MotionKind` for each of the flow's knots, or of the mesh's where there is no flow. */
  readonly kinds: Uint8Array;
  /** See `Exposure`. A frame that bends has none. */
  readonly proven?: KnotField;
}

/** In frame pixels, or in those of a binned frame: how far a misfit is averaged. */
const WINDOW = 2;
/** The share of the misfit that another motion must come under, to take a place from the frame's usual one. */
const CLEARLY_BETTER = { other: 0.7, dense: 0.6 };
/** The estimate holds some of the frame's own noise, which flatters the motion that it was made with by this share. */
const FLATTERY = 0.03;
/** A place is lost if its misfit is this many times the frame's median. So is one that leaves the estimate. */
const LOST = 8;
/** Chance may find fewer knots that are lost, and that the flow follows. */
const LEAST_FOUND = 4;

/** The mean squared residual around each knot. NaN where the frame does not fall on the estimate. */
function misfitOn(
  knots: Knots,
  space: SolverSpace,
  model: ImagingModel,
  exposure: Exposure,
  estimate: SharpEstimate,
  { window, gap }: { readonly window: number; readonly gap: number },
): { misfits: Float32Array; pixels: number } {
  const planes = new Planes(space, createGrid(knots.columns, knots.rows, 4), false);
  return planes.borrow(4, ([squares, counts, sums, weights]) => {
    let pixels = 0;
    matchEstimate(space, model, exposure, estimate, { knots, gap }, ({ patch, values, usable, spline }) =>
      patch.planes.borrow(1, ([residual]) => {
        patch.sample(residual, spline);
        patch.planes.combine(residual, 1, values, -1, residual);
        patch.planes.multiply(residual, residual, usable);
        gatherKnots(patch.planes, [residual, residual], patch.pixels, { knots, planes }, squares);
        gatherKnots(patch.planes, [usable, usable], patch.pixels, { knots, planes }, counts);
        pixels += gap ** 2 * patch.planes.dot(usable, usable);
      }),
    );
    planes.smoothGaussian(sums, squares, window);
    planes.smoothGaussian(weights, counts, window);
    planes.divide(sums, sums, weights);
    planes.kernels.markUnknown(sums, counts, planes.grid.length);
    return { misfits: planes.read(sums, wholeOf(planes.grid)), pixels };
  });
}

/** The mean logarithm of the first misfit over the second, which weighs each place by its own noise. */
function meanGain(first: Float32Array, second: Float32Array, floor: number): number {
  let [sum, count] = [0, 0];
  for (let knot = 0; knot < first.length; knot++) {
    const gain = Math.log((first[knot] + floor) / (second[knot] + floor));
    if (Number.isNaN(gain)) continue;
    sum += gain;
    count++;
  }
  return sum / Math.max(1, count);
}

export function chooseMotion(
  space: SolverSpace,
  model: ImagingModel,
  exposure: Exposure,
  { fit, flow }: Candidates,
  estimate: SharpEstimate,
): MotionChoice {
  const knots = flow ?? fit.mesh;
  const window = (WINDOW * fit.mesh.spacing) / CELL / knots.spacing;
  const measured = [null, fit.mesh, ...(flow ? [flow] : [])].map((mesh) =>
    misfitOn(knots, space, model, { ...exposure, shading: fit.shading, warp: { ...exposure.warp, mesh } }, estimate, {
      window,
      gap: gapFor(fit.mesh),
    }),
  );
  const [rigid, smooth, dense] = measured.map(({ misfits }) => misfits);
  const floor = model.noise.least ** 2;
  // Akaike's criterion: each number that a mesh has fitted must gain twice what it would from noise.
  const gain = meanGain(rigid, smooth, floor);
  const bends = gain > FLATTERY + (2 * fit.freedom) / measured[1].pixels;
  const usual = bends ? MotionKind.smooth : MotionKind.rigid;
  const [ofUsual, ofOther] = bends ? [smooth, rigid] : [rigid, smooth];
  const lost = LOST * (median(ofUsual.filter(Number.isFinite)) + floor);
  const kinds = new Uint8Array(rigid.length).fill(usual);
  let found = 0;
  for (let knot = 0; knot < kinds.length; knot++) {
    let least = (Number.isNaN(ofUsual[knot]) ? lost : ofUsual[knot]) + floor;
    if (ofOther[knot] + floor < CLEARLY_BETTER.other * least) [kinds[knot], least] = [1 - usual, ofOther[knot] + floor];
    if (!flow || !(dense[knot] + floor < CLEARLY_BETTER.dense * least)) continue;
    kinds[knot] = MotionKind.dense;
    const isFar = Math.hypot(flow.across[knot], flow.down[knot]) > FOUND.distance;
    if (isFar && ofUsual[knot] > lost && dense[knot] + floor < FOUND.cost * ofUsual[knot]) found++;
  }
  const choice = { bends, parts: found >= LEAST_FOUND, kinds };
  if (bends) return choice;
  const proven = createField(knots);
  for (let knot = 0; knot < kinds.length; knot++)
    proven.values[knot] = Number(kinds[knot] === MotionKind.rigid && rigid[knot] < lost);
  return { ...choice, proven };
}

/** The mesh that a choice amounts to. Null if that is rigid everywhere. */
export function meshOfChoice(space: SolverSpace, { fit, flow }: Candidates, { kinds }: MotionChoice): Mesh | null {
  if (kinds.every((kind) => kind === MotionKind.rigid)) return null;
  const smooth = flow ? resampleMesh(space, fit.mesh, flow) : fit.mesh;
  const mesh = createMesh(smooth);
  for (let knot = 0; knot < kinds.length; knot++) {
    if (kinds[knot] === MotionKind.rigid) continue;
    const source = flow && kinds[knot] === MotionKind.dense ? flow : smooth;
    mesh.across[knot] = source.across[knot];
    mesh.down[knot] = source.down[knot];
  }
  return mesh;
}
