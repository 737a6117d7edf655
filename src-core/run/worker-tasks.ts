import { SolverSpace } from '../kernels/solver-space.ts';
import type { MotionTasks } from '../learning/motion/tasks.ts';
import { createMotionTasks } from '../learning/motion/tasks.ts';
import type { SkyTasks } from '../learning/sky/tasks.ts';
import { createSkyTasks } from '../learning/sky/tasks.ts';
import type { Pool } from '../numeric/pool.ts';
import { createRegistrationSpace, type RegistrationSpace } from '../registration/space.ts';
import type { RegistrationTasks } from '../registration/tasks.ts';
import { createRegistrationTasks } from '../registration/tasks.ts';
import type { TileTasks } from '../tiles/tasks.ts';
import { createTileTasks } from '../tiles/tasks.ts';
import type { MemoryLimits } from './check-memory.ts';

export type WorkerTasks = RegistrationTasks & TileTasks & MotionTasks & SkyTasks;

/** A run's workers, and the memory of the process that they are in, if that is known. */
export type Workers = Pool<WorkerTasks> & { readonly memory?: MemoryLimits };

/** All that one worker can do. The tiles go on the heap of `reader`, which no other worker's tiles may share. */
export function createWorkerTasks(reader: RegistrationSpace = createRegistrationSpace()): WorkerTasks {
  const space = new SolverSpace(reader.heap);
  return {
    ...createRegistrationTasks(),
    ...createTileTasks(space),
    ...createSkyTasks(space),
    ...createMotionTasks(reader, space),
  };
}
