import type { KnotField, Knots, Mesh } from '../../image/mesh.ts';
import { createField, createMesh } from '../../image/mesh.ts';

/** A frame's local motion, with its local brightness on the same knots. The arrays change in place as it is refined. */
export interface LocalFit {
  readonly mesh: Mesh;
  readonly shading: KnotField;
  /** What the pixels around each knot say of its place: the trace of their precision, in pixels⁻². Empty if it is not kept. */
  readonly information: Float32Array;
  /** λ, in pixels⁻². */
  readonly stiffness: number;
  /** uᵀJu, which noise alone would make less than `freedom`. */
  readonly energy: number;
  /** How many of the mesh's numbers the frame decides. */
  readonly freedom: number;
}

export function createFlatFit(knots: Knots, stiffness: number, isShared: boolean = true): LocalFit {
  const [shading, { values: information }] = [createField(knots, isShared), createField(knots, isShared)];
  return { mesh: createMesh(knots, isShared), shading, information, stiffness, energy: 0, freedom: 0 };
}

/** The rms displacement where the frame has detail to show it, in pixels, less what noise explains. */
export function visibleBending({ energy, freedom, information }: LocalFit): number {
  return Math.sqrt(Math.max(0, energy - freedom) / information.reduce((sum, each) => sum + each, 1e-9));
}

/** In pixels, where the frame has detail: the rms distance of a knot from the midpoint of the two beside it. */
export function roughnessOf({ mesh: { across, down, columns }, information }: LocalFit): number {
  let [squares, total] = [0, 1e-9];
  for (let knot = 0; knot < information.length; knot++) {
    if (knot % columns === 0 || knot % columns === columns - 1) continue;
    for (const values of [across, down])
      squares += information[knot] * (values[knot] - (values[knot - 1] + values[knot + 1]) / 2) ** 2;
    total += information[knot];
  }
  return Math.sqrt(squares / total);
}

/** The variance of each knot's place along one axis: a thin plate of stiffness λ, held by springs of strength j. */
export function knotVariances({ information, stiffness }: LocalFit): Float32Array {
  return information.map((trace) => Math.min(1, 1 / (trace / 2 + 8 * Math.sqrt((stiffness * trace) / 2))));
}
