import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { EngineProcess } from '../api/host.ts';

/** The engine as a child of this process. The build puts its script beside this one. */
export function startChildEngine(): EngineProcess {
  const child = fork(fileURLToPath(new URL('./engine.js', import.meta.url)), {
    serialization: 'advanced',
    execArgv: [],
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
  });
  // A process that fails to start gives an error and no exit.
  const ended = new Promise((resolve) => child.on('exit', resolve).on('error', resolve));
  return {
    // With a callback, a message to a process that has just died is not an error.
    send: (message) => void child.send(message as object, () => undefined),
    onMessage: (listener) => void child.on('message', listener),
    onExit: (listener) => void ended.then(() => listener()),
    kill: () => void child.kill('SIGKILL'),
  };
}
