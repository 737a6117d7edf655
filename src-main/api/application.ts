import { describeFault } from '../protocol/messages.ts';
import type { WindowState } from '../protocol/state.ts';
import { createHandlers, type Handler } from './handlers.ts';
import type { Application, Host, Reply } from './host.ts';
import { Opener } from './opener.ts';
import { Queue } from './queue.ts';
import { Workspace } from './workspace.ts';

/** All that stands behind the window, whichever host shows it. */
export function createApplication(host: Host): Application {
  const workspace = new Workspace(host);
  const { store } = workspace;
  const opener = new Opener(workspace);
  const queue = new Queue(workspace);
  const handlers = new Map<unknown, Handler<unknown, unknown>>(
    Object.entries(createHandlers(workspace, opener, queue)),
  );
  let ended = false;

  async function dispatch(name: unknown, input: unknown): Promise<Reply> {
    const handler = handlers.get(name);
    const checked = handler?.schema.safeParse(input ?? {});
    if (ended) return { kind: 'error', message: 'Resolvent is closing.' };
    if (!handler || !checked?.success)
      return { kind: 'error', message: 'The window sent a request that is not valid.' };
    try {
      const output = await handler.run(checked.data);
      return output instanceof Uint8Array ? { kind: 'bytes', bytes: output } : { kind: 'value', value: output };
    } catch (error) {
      return { kind: 'error', message: describeFault(error) };
    }
  }

  async function open(paths: readonly string[]): Promise<void> {
    const reply = await dispatch('open', { paths });
    if (reply.kind === 'error') store.change({ notice: { tone: 'error', text: reply.message } });
  }

  return {
    dispatch,
    command: (command) => store.emit({ type: 'command', command }),
    open: (paths) => (store.state.unsaved ? store.emit({ type: 'open', paths }) : void open(paths)),
    get state(): WindowState {
      return store.state;
    },
    shutdown: async () => {
      ended = true;
      await Promise.all([opener.cancel(), workspace.shutdown(), queue.shutdown()]);
    },
  };
}
