import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Workers, WorkerTasks } from '../../src-core/execute/worker-tasks.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { type Remote, remote } from '../../src-core/numeric/pool.ts';
import { affordableThreads, memoryLimits } from '../formats/memory.ts';

export interface Call {
  readonly id: number;
  readonly name: string;
  readonly input: unknown[];
}

export interface Reply {
  readonly id: number;
  readonly output?: unknown;
  readonly fault?: { readonly name: string; readonly message: string; readonly stack?: string };
}

export interface ThreadPool {
  readonly workers: Workers;
  /** Ends the threads. Calls that are under way reject. */
  close(): Promise<void>;
}

function connect(thread: Worker): Remote<WorkerTasks> {
  const waiting = new Map<number, { resolve(output: unknown): void; reject(error: Error): void }>();
  let nextId = 0;
  let death: Error | undefined;
  const die = (error: Error): void => {
    death ??= error;
    for (const { reject } of waiting.values()) reject(death);
    waiting.clear();
  };
  thread.on('error', die).on('messageerror', die);
  thread.on('exit', () => die(new Error('A worker thread ended before its work was done.')));
  thread.on('message', ({ id, output, fault }: Reply) => {
    const call = waiting.get(id);
    waiting.delete(id);
    if (waiting.size === 0) thread.unref();
    if (!fault) call?.resolve(output);
    else call?.reject(Object.assign(fault.name === 'InputError' ? new InputError() : new Error(), fault));
  });
  // An idle thread must not keep a finished program alive.
  thread.unref();
  return remote<WorkerTasks>(
    (name, input) =>
      new Promise((resolve, reject) => {
        if (death) throw death;
        thread.postMessage({ id: nextId, name, input } satisfies Call);
        waiting.set(nextId++, { resolve, reject });
        thread.ref();
      }),
  );
}

/** Starts the engine's threads. The build puts their script beside this one. */
export function startThreadPool(threads: number = availableParallelism()): ThreadPool {
  const script = new URL('./worker.js', import.meta.url);
  const started = Array.from({ length: affordableThreads(threads) }, () => new Worker(script, { execArgv: [] }));
  return {
    workers: Object.assign(started.map(connect), { memory: memoryLimits() }),
    close: async (): Promise<void> => {
      // A late reply would mark its thread as idle, and the program could end before this resolves.
      await Promise.all(started.map((thread) => thread.removeAllListeners('message').terminate()));
    },
  };
}
