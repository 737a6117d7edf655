import { ceilingOf } from '../../image/clipping.ts';
import type { Rectangle } from '../../image/picture.ts';
import type { Frame } from '../../image/stack.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import { findDefects } from './defects.ts';
import type { Night } from './open-zone.ts';
import { studyZone } from './study-zone.ts';
import type { ZoneSurvey } from './survey.ts';

export interface SkyTasks {
  ceilingOf: typeof ceilingOf;
  findDefects(frames: readonly Frame[], first: number, end: number, defects: Uint8Array): void;
  studyZone(night: Night, area: Rectangle, core: Rectangle): ZoneSurvey;
}

export function createSkyTasks(space: SolverSpace): SkyTasks {
  return {
    ceilingOf,
    findDefects: (...input) => findDefects(space, ...input),
    studyZone: (...input) => studyZone(space, ...input),
  };
}
