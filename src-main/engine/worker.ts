import { parentPort } from 'node:worker_threads';
import { threadSpace } from '../../src-core/registration/space.ts';
import { createWorkerTasks } from '../../src-core/run/worker-tasks.ts';
import type { Call, Reply } from './thread-pool.ts';

const tasks = createWorkerTasks(threadSpace()) as unknown as Record<string, (...input: unknown[]) => unknown>;

function answer({ id, name, input }: Call): Reply {
  try {
    return { id, output: tasks[name](...input) };
  } catch (error) {
    const fault = error instanceof Error ? error : new Error(String(error));
    return { id, fault: { name: fault.name, message: fault.message, stack: fault.stack } };
  }
}

// A call that cannot be read would never be answered.
parentPort?.on('messageerror', (error) => {
  throw error;
});
parentPort?.on('message', (call: Call) => parentPort?.postMessage(answer(call)));
