import type { MotionTasks } from '../estimate/motion/tasks.ts';
import { createMotionTasks } from '../estimate/motion/tasks.ts';
import type { SkyTasks } from '../estimate/sky/tasks.ts';
import { createSkyTasks } from '../estimate/sky/tasks.ts';
import { SolverSpace } from '../kernels/solver-space.ts';
import type { Pool } from '../numeric/pool.ts';
import { createRegistrationSpace, type RegistrationSpace } from '../register/space.ts';
import type { RegistrationTasks } from '../register/tasks.ts';
import { createRegistrationTasks } from '../register/tasks.ts';
import type { MemoryLimits } from './check-memory.ts';
import type { TileTasks } from './tile-tasks.ts';
import { createTileTasks } from './tile-tasks.ts';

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
