import type { Knots } from '../../image/mesh.ts';
import { knotsOver, resampleValues } from '../../image/mesh.ts';
import { grow } from '../../image/regions.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import { createRandom } from '../../sampling/random.ts';
import type { RegistrationSpace } from '../space.ts';
import { KnotEvidence } from './knot-evidence.ts';
import type { PicturePair } from './levels.ts';
import { type LevelPair, withLevels } from './levels.ts';
import type { LocalFit } from './local-fit.ts';
import { createFlatFit } from './local-fit.ts';
import { MESH_EFFORTS, MeshEquations } from './mesh-equations.ts';
import { refitShading } from './shading.ts';

interface Following {
  readonly leastVariance: number;
  /** The mesh is only a start for other steps. */
  readonly isRough?: boolean;
  /** In frame pixels: how far the frame may bend, where that is known. Levels whose pixels are wider are not needed. */
  readonly furthest?: number;
}

/** Pixels of a level between knots. */
export const CELL = 4;

/** For displacements in a level's own pixels. Between that of parallax and that of turbulence. */
export const FIRST_STIFFNESS = 20;
/** The finest level needs fewer steps, where coarser ones have led the way. */
const CAREFUL = { steps: 4, finestSteps: 2 };
/**
 * A rough mesh has few steps in which to arrive. So it is limper, and goes further than it is told to: a knot that takes
 * its pixels' information for itself moves too little. The steps that follow take its noise out.
 */
const ROUGH = { steps: 2, finestSteps: 1, stiffening: 0.03, reach: 1.3 };
/** In its place. A mosaic's luminance is matched with an estimate of green alone, and must not bend to their differences. */
const MOSAIC_STIFFENING = 0.3;
/** In a level's own pixels. */
const LONGEST_STEP = 1.5;

/** A fit on other knots, with no shading yet. */
export function onKnots(knots: Knots, coarser: Pick<LocalFit, 'mesh'> | null, isShared: boolean = true): LocalFit {
  const fit = createFlatFit(knots, FIRST_STIFFNESS * (CELL / knots.spacing) ** 2, isShared);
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
  pair: PicturePair,
  { leastVariance, isRough = false, furthest = Number.POSITIVE_INFINITY }: Following,
): LocalFit {
  const rule = { leastVariance: leastVariance / 8, redundancy: 4, slopeNoise: 0.5 };
  const stiffening = pair.frame.frame.mosaic ? MOSAIC_STIFFENING : ROUGH.stiffening;
  const step = (level: LevelPair, fit: LocalFit, assesses: boolean): LocalFit => {
    const { patch, spline } = level;
    const { planes } = patch;
    return planes.borrow(2, ([values, usable]) => {
      level.bend(fit.mesh);
      patch.keepInside(usable, level.present, grow(level.bounds, -1));
      patch.interpolate(values, fit.shading, fit.shading.values);
      planes.combine(values, 1, level.values, -1, values);
      const evidence = new KnotEvidence(space, fit.mesh);
      evidence.add({ patch, values, usable, spline }, rule);
      const stiffness = fit.stiffness * (isRough ? stiffening : 1);
      const equations = new MeshEquations(evidence, fit.mesh, stiffness, MESH_EFFORTS[isRough ? 'quick' : 'full']);
      equations.step(LONGEST_STEP * level.bin, isRough ? ROUGH.reach : 1);
      refitShading(fit.shading, evidence);
      return assesses ? equations.assess(fit, createRandom(pair.frame.frame.number)) : fit;
    });
  };
  return withLevels(reader, space, pair, (count, open) => {
    const fitFrom = (index: number): LocalFit => {
      const fit = onKnots(
        knotsOver(pair.frame.area, CELL * pair.bin * 2 ** index),
        index + 1 < count && (index === 0 || pair.bin * 2 ** index < furthest) ? fitFrom(index + 1) : null,
        index === 0 && !isRough,
      );
      const steps = (isRough ? ROUGH : CAREFUL)[index === 0 && count > 1 ? 'finestSteps' : 'steps'];
      return open(index, (level) => {
        for (let taken = 1; taken < steps; taken++) step(level, fit, false);
        return step(level, fit, index === 0 && !isRough);
      });
    };
    return fitFrom(0);
  });
}
