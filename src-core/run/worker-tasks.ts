import { SolverSpace } from '../kernels/solver-space.ts';
import type { MotionTasks } from '../learning/motion/tasks.ts';
import { createMotionTasks } from '../learning/motion/tasks.ts';
import type { SkyTasks } from '../learning/sky/tasks.ts';
import { createSkyTasks } from '../learning/sky/tasks.ts';
import { createRegistrationSpace } from '../registration/space.ts';
import type { RegistrationTasks } from '../registration/tasks.ts';
import { createRegistrationTasks } from '../registration/tasks.ts';
import type { TileTasks } from '../tiles/tasks.ts';
import { createTileTasks } from '../tiles/tasks.ts';

export type WorkerTasks = RegistrationTasks & TileTasks & MotionTasks & SkyTasks;

/** All that one worker can do. */
export function createWorkerTasks(): WorkerTasks {
  const space = new SolverSpace();
  return {
    ...createRegistrationTasks(),
    ...createTileTasks(space),
    ...createSkyTasks(space),
    ...createMotionTasks(createRegistrationSpace(), space),
  };
}
