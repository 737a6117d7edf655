import type { SolverSpace } from '../../kernels/solver-space.ts';
import type { Exposure } from '../../model/exposure.ts';
import type { ImagingModel } from '../../model/imaging-model.ts';
import { clamp } from '../../numeric/statistics.ts';
import { CELL } from '../../register/mesh/follow-frame.ts';
import { KnotEvidence } from '../../register/mesh/knot-evidence.ts';
import type { LocalFit } from '../../register/mesh/local-fit.ts';
import { MESH_EFFORTS, type MeshEffort, MeshEquations } from '../../register/mesh/mesh-equations.ts';
import { refitShading } from '../../register/mesh/shading.ts';
import { createRandom } from '../../sampling/random.ts';
import type { SharpEstimate } from './match-estimate.ts';
import { gapFor, matchEstimate } from './match-estimate.ts';

const STEPS = 2;
/** The stiffness is for displacements in the knots' spacing. */
const FLOW = { steps: 2, stiffness: 15 };
const STIFFNESS_RANGE = [0.05, 1e6] as const;
const GREATEST_STIFFENING = 8;
/** A plane bends nowhere, so the frame decides its six numbers however stiff the mesh is. */
const UNBENDING = 6;

function weighKnots(
  space: SolverSpace,
  model: ImagingModel,
  { warp, ...rest }: Exposure,
  { mesh, shading }: Pick<LocalFit, 'mesh' | 'shading'>,
  estimate: SharpEstimate,
  gap: number,
  isBilinear: boolean = false,
): KnotEvidence {
  const evidence = new KnotEvidence(space, mesh);
  const rule = { leastVariance: model.noise.least ** 2, redundancy: gap ** -2, slopeNoise: 0, isBilinear };
  const exposure = { ...rest, shading, warp: { ...warp, mesh } };
  matchEstimate(space, model, exposure, estimate, { knots: mesh, gap }, (match) => evidence.add(match, rule));
  return evidence;
}

/** Moves the fit's mesh and shading in place. The equations live in the caller's scope of the heap. */
function stepFit({ mesh, shading, stiffness }: LocalFit, evidence: KnotEvidence, effort: MeshEffort): MeshEquations {
  const equations = new MeshEquations(evidence, mesh, stiffness, effort);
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
  // The stiffness takes a few steps to settle, and those that skip pixels cost little.
  const steps = gapFor(fit.mesh) > 1 ? 2 * STEPS : STEPS;
  for (let step = 0; step < steps; step++) {
    space.heap.scoped(() => {
      const { stiffness } = fit;
      const gap = step < steps - 1 ? gapFor(fit.mesh) : 1;
      const equations = stepFit(fit, weighKnots(space, model, exposure, fit, estimate, gap), MESH_EFFORTS.full);
      fit = equations.assess(fit, createRandom(model.solver.seed, exposure.frame.number));
      const ratio = Math.max(1, fit.freedom - UNBENDING) / (stiffness * equations.bending());
      // The plain update goes only half of the way, in the logarithm.
      const wanted = stiffness * clamp(ratio ** 2 || 1, 1 / GREATEST_STIFFENING, GREATEST_STIFFENING);
      fit = { ...fit, stiffness: clamp(wanted, ...STIFFNESS_RANGE) };
    });
  }
  return fit;
}

/** The same steps, for one of many frames whose stiffness is known. Each takes one pixel in its `gap` along each axis. */
export function refineQuickly(
  space: SolverSpace,
  model: ImagingModel,
  exposure: Exposure,
  fit: LocalFit,
  estimate: SharpEstimate,
  gaps: readonly number[],
): LocalFit {
  for (const gap of gaps)
    space.heap.scoped(() =>
      stepFit(fit, weighKnots(space, model, exposure, fit, estimate, gap, model.scale > 1), MESH_EFFORTS.quick),
    );
  return { ...fit, information: new Float32Array() };
}

/** The same steps for a dense flow, in place. It is too limp for the evidence to say how stiff it should be. */
export function refineFlow(
  space: SolverSpace,
  model: ImagingModel,
  exposure: Exposure,
  flow: Pick<LocalFit, 'mesh' | 'shading'>,
  estimate: SharpEstimate,
  gap: number,
): void {
  const { mesh } = flow;
  const stiffness = FLOW.stiffness / mesh.spacing ** 2;
  for (let step = 0; step < FLOW.steps; step++) {
    space.heap.scoped(() =>
      new MeshEquations(
        weighKnots(space, model, exposure, flow, estimate, gap),
        mesh,
        stiffness,
        MESH_EFFORTS.flow,
      ).step(mesh.spacing / 2),
    );
  }
}
