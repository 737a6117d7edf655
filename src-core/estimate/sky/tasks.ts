import type { Rectangle } from '../../image/picture.ts';
import type { Frame } from '../../image/stack.ts';
import type { SolverSpace } from '../../kernels/solver-space.ts';
import { findDefects } from './defects.ts';
import type { Night } from './open-zone.ts';
import { findSaturation } from './saturation.ts';
import { studyZone } from './study-zone.ts';
import type { ZoneSurvey } from './survey.ts';

export interface SkyTasks {
  findSaturation: typeof findSaturation;
  findDefects(frames: readonly Frame[], first: number, end: number): number[];
  studyZone(night: Night, area: Rectangle, core: Rectangle): ZoneSurvey;
}

export function createSkyTasks(space: SolverSpace): SkyTasks {
  return {
    findSaturation,
    findDefects: (...input) => findDefects(space, ...input),
    studyZone: (...input) => studyZone(space, ...input),
  };
}
