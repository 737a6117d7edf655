import { SolverSpace } from '../kernels/solver-space.ts';
import type { RegistrationTasks } from '../registration/tasks.ts';
import { createRegistrationTasks } from '../registration/tasks.ts';
import type { TileTasks } from '../tiles/tasks.ts';
import { createTileTasks } from '../tiles/tasks.ts';

export type WorkerTasks = RegistrationTasks & TileTasks;

/** All that one worker can do. */
export function createWorkerTasks(): WorkerTasks {
  return { ...createRegistrationTasks(), ...createTileTasks(new SolverSpace()) };
}
