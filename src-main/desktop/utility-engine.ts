import { utilityProcess } from 'electron';
import type { EngineProcess } from '../api/host.ts';
import { unpackedPath } from './unpacked.ts';

export function startUtilityEngine(): EngineProcess {
  const child = utilityProcess.fork(unpackedPath('engine.js'), [], { serviceName: 'Resolvent Engine' });
  // Until the process has spawned, Electron's kill does nothing.
  const spawned = new Promise<void>((resolve) => child.once('spawn', resolve));
  const ended = new Promise<void>((resolve) => child.once('exit', () => resolve()));
  // Unheard, a fatal error in the engine, such as running out of memory, would be thrown here. Its exit follows.
  child.on('error', () => undefined);
  return {
    send: (message) => void spawned.then(() => child.pid !== undefined && child.postMessage(message)),
    onMessage: (listener) => void child.on('message', listener),
    onExit: (listener) => void ended.then(listener),
    kill: () => void spawned.then(() => child.kill()),
  };
}
