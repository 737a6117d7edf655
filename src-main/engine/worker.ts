import { parentPort } from 'node:worker_threads';
import { createWorkerTasks } from '../../src-core/execute/worker-tasks.ts';
import { readStoredWith } from '../../src-core/image/stored-frames.ts';
import { preferFusedKernels } from '../../src-core/kernels/kernel-module.ts';
import { threadSpace } from '../../src-core/register/space.ts';
import { readStored } from '../formats/frame-store.ts';
import { setCompilerFlags } from './compiler-flags.ts';
import type { Call, Reply } from './thread-pool.ts';

type Tasks = Record<string, (...input: unknown[]) => unknown>;

let tasks: Tasks | undefined;

/** It waits for the first call, since Node's own modules load more slowly once a flag has changed. */
function begin(): Tasks {
  setCompilerFlags();
  preferFusedKernels();
  readStoredWith(readStored);
  return createWorkerTasks(threadSpace()) as unknown as Tasks;
}

function answer({ id, name, input }: Call): Reply {
  try {
    tasks ??= begin();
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
