// The engine's process: Electron's utility process, or a child of `resolvent ui`. It serves one opened stack.

import { describeFault, type EngineCall, type EngineMessage } from '../protocol/messages.ts';
import { claimProcess } from './compiler-flags.ts';
import { createSession } from './session/session.ts';

interface ParentPort {
  postMessage(message: unknown): void;
  on(event: 'message', listener: (event: { data: unknown }) => void): void;
}

const { parentPort } = process as { parentPort?: ParentPort };

function send(message: EngineMessage): void {
  if (parentPort) parentPort.postMessage(message);
  else if (process.connected) process.send?.(message, undefined, undefined, () => undefined);
}

// In a utility process this would only warn, and leave a run waiting for ever. The application restarts an engine that ends.
process.on('unhandledRejection', (reason) => {
  console.error(reason);
  process.exit(1);
});

claimProcess();
const session = createSession(send) as unknown as Record<string, (...input: unknown[]) => unknown>;

async function answer(message: unknown): Promise<void> {
  const { id, name, input } = message as EngineCall;
  try {
    send({ type: 'reply', id, output: await session[name](...input) });
  } catch (error) {
    send({ type: 'reply', id, fault: describeFault(error) });
  }
}

if (parentPort) parentPort.on('message', ({ data }) => answer(data));
else {
  process.on('message', answer).on('disconnect', () => process.exit());
  // Ctrl-C in the terminal reaches this process too. The parent ends it, and so knows that it did not crash.
  process.on('SIGINT', () => undefined);
}
