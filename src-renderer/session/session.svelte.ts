import type { Notice, StateEvent, WindowState } from '../../src-main/protocol/state.ts';
import { api, bridge } from '../bridge/api.ts';
import { hideUploadFolder, plainWords } from './plain-words.ts';

type Listener = (event: StateEvent) => void;

/** An object whose fields are each reactive on their own, without the cost of proxies over thousands of frames. */
function reactiveFields<Fields extends object>(initial: Fields): Fields {
  const fields = {} as Fields;
  for (const [name, first] of Object.entries(initial)) {
    let value = $state.raw(first);
    const set = (next: unknown): void => {
      value = next;
    };
    Object.defineProperty(fields, name, { get: (): unknown => value, set });
  }
  return fields;
}

/** The window's copy of the application's state. It changes only by the application's events. */
class Session {
  state!: WindowState;
  connected = $state(true);
  private readonly listeners = new Set<Listener>();
  private early: StateEvent[] = [];

  get busy(): boolean {
    return this.state.busy;
  }

  /** The result on show was made with other settings or frames than those now chosen. */
  get stale(): boolean {
    return this.state.outdated !== null;
  }

  /** Advice on the motion is not among them: it stands beside its plot. */
  get warnings(): string[] {
    const { stack, alignment, run, clip } = this.state;
    const all = [stack?.warnings, alignment?.warnings, run?.report?.warnings, clip?.warnings].flatMap(
      (list) => list ?? [],
    );
    return [...new Set(all)].filter((warning) => !alignment?.advice.includes(warning)).map(plainWords);
  }

  async connect(): Promise<void> {
    await bridge.listen((event) => this.receive(event as StateEvent));
    this.state = reactiveFields(await api.state());
    if (this.state.uploadFolder) hideUploadFolder(this.state.uploadFolder);
    for (const event of this.early.splice(0)) this.receive(event);
  }

  /** Returns the function that stops listening. */
  listen(listener: Listener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  notify(notice: Notice | null): void {
    Object.assign(this.state, { notice });
  }

  /** Waits for `work`, and shows its failure, if any, as a notice. */
  async attempt<Output>(work: Promise<Output>): Promise<Output | undefined> {
    try {
      return await work;
    } catch (error) {
      this.notify({ tone: 'error', text: (error as Error).message });
      return undefined;
    }
  }

  private receive(event: StateEvent): void {
    if (!this.state) {
      this.early.push(event);
      return;
    }
    if (event.type === 'state') Object.assign(this.state, event.changes);
    if (event.type === 'disconnected') this.connected = false;
    if (event.type === 'sweeps') {
      const { chains } = this.state;
      const rows = (chains[event.run] ?? []).slice(0, event.from).concat(event.rows);
      Object.assign(this.state, { chains: { ...chains, [event.run]: rows } });
    }
    for (const listener of this.listeners) listener(event);
  }
}

export const session = new Session();
