import { Observation } from '../../accumulate/observation.ts';
import { SPLINE_REACH } from '../../accumulate/stencil.ts';
import type { Homography } from '../../image/homography.ts';
import { compose, IDENTITY, mapPoint, translation } from '../../image/homography.ts';
import { latticePixelsIn, latticeToFrame } from '../../image/lattice.ts';
import type { Mesh } from '../../image/mesh.ts';
import { areaUnder, knotsAround } from '../../image/mesh.ts';
import type { Picture } from '../../image/picture.ts';
import type { Box } from '../../image/regions.ts';
import { boxAround, divide, mapRegion, pixelsIn } from '../../image/regions.ts';
import type { Warp } from '../../image/warp.ts';
import { createGrid } from '../../kernels/grid.ts';
import { Planes } from '../../kernels/planes.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import type { Exposure } from '../../model/exposure.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import { clamp } from '../../numeric/statistics.ts';
import { CELL } from '../../register/mesh/follow-frame.ts';
import { KnotEvidence } from '../../register/mesh/knot-evidence.ts';
import type { LocalFit } from '../../register/mesh/local-fit.ts';
import { MESH_STEPS, MeshEquations } from '../../register/mesh/mesh-equations.ts';
import { refitShading } from '../../register/mesh/shading.ts';
import { createRandom } from '../../sampling/random.ts';

/** The blurred estimate as the coefficients of a spline, over a part of the view. */
export interface SharpEstimate {
  readonly spline: Picture;
  readonly fromReference: Homography;
}

const BLOCK_SIDE = 192;
const STEPS = 2;
const STIFFNESS_RANGE = [0.05, 1e6] as const;
const GREATEST_STIFFENING = 8;
/** A plane bends nowhere, so the frame decides its six numbers however stiff the mesh is. */
const UNBENDING = 6;

/** A box around where a mesh and a map take a box of the frame. */
function landingOf({ homography, mesh }: Warp & { mesh: Mesh }, box: Box): Box {
  const { x, y, width, height } = knotsAround(mesh, box);
  const extremes = (values: Float32Array): number[] => {
    let [least, most] = [Infinity, -Infinity];
    for (let row = y; row < y + height; row++) {
      for (let knot = row * mesh.columns + x, end = knot + width; knot < end; knot++) {
        least = Math.min(least, values[knot]);
        most = Math.max(most, values[knot]);
      }
    }
    return [least, most];
  };
  const [[left, right], [up, down]] = [extremes(mesh.across), extremes(mesh.down)];
  const [xs, ys] = [
    [box.left + left, box.right + right],
    [box.top + up, box.bottom + down],
  ];
  return boxAround(xs.flatMap((u) => ys.map((v) => mapPoint(homography, u, v))));
}

/** From one pixel in `gap` on each axis. Block by block, so that the frame and the estimate are never on the heap whole. */
function weighKnots(
  space: SolverSpace,
  model: ImagingModel,
  { warp, ...rest }: Exposure,
  { mesh, shading }: LocalFit,
  estimate: SharpEstimate,
  gap: number,
): KnotEvidence {
  const evidence = new KnotEvidence(space, mesh);
  const exposure = { ...rest, shading, warp: { ...warp, mesh } };
  const { spline, fromReference } = estimate;
  const [reading] = model.colours.readings;
  const toSpline = { ...exposure.warp, homography: compose(fromReference, exposure.warp.homography) };
  const rule = { leastVariance: model.noise.least ** 2, redundancy: gap ** -2, slopeNoise: 0 };
  const along = (length: number): number => Math.ceil((gap * length) / BLOCK_SIDE);
  for (const lattice of reading.lattices.map(({ x, y, step }) => ({ x, y, step: step * gap }))) {
    const pixels = latticePixelsIn(mapRegion(IDENTITY, areaUnder(evidence.knots)), exposure.frame, lattice, 0);
    if (!pixels) continue;
    for (const block of divide(pixels, along(pixels.width), along(pixels.height))) {
      const under = pixelsIn(landingOf(toSpline, mapRegion(latticeToFrame(lattice), block)), spline, 3);
      if (!under) continue;
      space.heap.scoped(() => {
        const tile = new Planes(space, createGrid(under.width, under.height, 4), false);
        const coefficients = tile.create();
        tile.write(coefficients, spline.data.subarray(under.y * spline.width + under.x), spline.width);
        tile.extend(coefficients, SPLINE_REACH);
        const observation = new Observation(tile, 0, exposure, lattice, block, reading);
        observation.load(exposure, compose(translation(-under.x, -under.y), fromReference), model.units, null);
        const { patch, values, usable } = observation;
        evidence.add({ patch, values: values[0], usable, spline: coefficients }, rule);
      });
    }
  }
  return evidence;
}

/** Moves the fit's mesh and shading in place. The equations live in the caller's scope of the heap. */
function stepFit({ mesh, shading, stiffness }: LocalFit, evidence: KnotEvidence, maxSteps: number): MeshEquations {
  const equations = new MeshEquations(evidence, mesh, stiffness, maxSteps);
  equations.step(mesh.spacing / CELL);
  refitShading(shading, evidence);
  return equations;
}

/**
 * Gauss–Newton steps of one frame's mesh against the sharp estimate, which has no aliasing. After each, the stiffness
 * moves towards the evidence's peak, λ = (degrees of freedom − 6) / bending.
 */
export function refineMesh(
  space: SolverSpace,
  model: ImagingModel,
  exposure: Exposure,
  first: LocalFit,
  estimate: SharpEstimate,
): LocalFit {
  let fit = first;
  for (let step = 0; step < STEPS; step++) {
    space.heap.scoped(() => {
      const { stiffness } = fit;
      const equations = stepFit(fit, weighKnots(space, model, exposure, fit, estimate, 1), MESH_STEPS.full);
      fit = equations.assess(fit, createRandom(model.solver.seed, exposure.frame.number));
      const ratio = Math.max(1, fit.freedom - UNBENDING) / (stiffness * equations.bending());
      // The plain update goes only half of the way, in the logarithm.
      const wanted = stiffness * clamp(ratio ** 2 || 1, 1 / GREATEST_STIFFENING, GREATEST_STIFFENING);
      fit = { ...fit, stiffness: clamp(wanted, ...STIFFNESS_RANGE) };
    });
  }
  return fit;
}

/** The same steps, for one of many frames whose stiffness is known. The first needs only a quarter of the pixels. */
export function refineQuickly(
  space: SolverSpace,
  model: ImagingModel,
  exposure: Exposure,
  fit: LocalFit,
  estimate: SharpEstimate,
): LocalFit {
  for (const gap of [2, 1])
    space.heap.scoped(() => stepFit(fit, weighKnots(space, model, exposure, fit, estimate, gap), MESH_STEPS.quick));
  return { ...fit, information: new Float32Array() };
}
