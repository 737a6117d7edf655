import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { Recipe, WindowState } from '../protocol/state.ts';
import { type Engine, EngineLink } from './engine-link.ts';
import type { Host } from './host.ts';
import { Preferences } from './preferences.ts';
import { NOTHING_OPEN, Store } from './store.ts';

const READING = { stage: 'reading', done: 0, total: 1 } as const;
const ENGINE_DIED = 'The engine stopped unexpectedly, perhaps for lack of memory.';

export interface OpenOptions {
  /** An engine that has already read the project. */
  readonly link?: EngineLink;
  readonly name?: string;
  /** The input is a folder of this name in the scratch folder, which the engine fills with the example. */
  readonly example?: string;
  readonly state?: Partial<WindowState>;
}

/** The open stack and the engine that serves it. Each stack gets a new process, so that nothing of the last lingers. */
export class Workspace {
  readonly preferences: Preferences;
  readonly store: Store;
  /** For this stack alone. Null while nothing is open. */
  scratch: string | null = null;
  private link: EngineLink | null = null;
  private opened: Promise<unknown> = Promise.resolve();
  private name: string | null = null;
  private leaving: Promise<unknown> = Promise.resolve();

  constructor(readonly host: Host) {
    this.preferences = new Preferences(host.preferencesFolder);
    this.store = new Store(host, this.preferences);
  }

  get job(): Recipe {
    const { inputs, settings, choices } = this.store.state;
    return { inputs, settings, choices };
  }

  /** Waits until the engine has the stack in hand. */
  async engine(): Promise<Engine> {
    await this.opened;
    if (!this.link) throw new InputError(this.scratch ? 'The engine has stopped.' : 'Open some frames first.');
    return this.link.calls;
  }

  async open(job: Recipe, { link, name, example, state }: OpenOptions = {}): Promise<void> {
    this.leave();
    this.scratch = mkdtempSync(join(tmpdir(), 'resolvent-'));
    this.name = name ?? null;
    const inputs = example ? [join(this.scratch, example)] : job.inputs;
    const opening = this.store.state.opening + 1;
    this.store.change({ ...NOTHING_OPEN, ...job, inputs, opening, preparing: READING, ...state });
    await this.connect(link, example !== undefined);
  }

  close(): void {
    this.leave();
    this.store.change({ ...NOTHING_OPEN, opening: this.store.state.opening + 1 });
  }

  /** Has the engine redo whatever the changes make stale. An engine that has died is started anew. */
  async changeJob(changes: Partial<Recipe>): Promise<void> {
    if (this.store.state.busy) throw new InputError('Stop the run before changing its frames or settings.');
    this.store.change(changes);
    if (!this.scratch) return;
    if (this.link) await (await this.engine()).update(this.job);
    else await this.connect();
  }

  async start(): Promise<void> {
    if (this.store.state.fault) await this.changeJob({});
    await (await this.engine()).start();
  }

  async shutdown(): Promise<void> {
    this.leave();
    await this.leaving;
  }

  private leave(): void {
    const { link, scratch } = this;
    this.link = this.scratch = null;
    const ended = Promise.resolve(link?.end());
    const cleared = ended.then(() =>
      scratch ? rm(scratch, { recursive: true, force: true, maxRetries: 3 }) : undefined,
    );
    this.leaving = Promise.allSettled([this.leaving, cleared]);
  }

  private connect(
    link: EngineLink = new EngineLink(this.host.startEngine()),
    example: boolean = false,
  ): Promise<unknown> {
    const { store, job, name } = this;
    this.link = link;
    link.listener = { onEvent: (event) => store.receive(event), onDeath: () => this.recover() };
    const opening = { job, name, scratch: this.scratch ?? '', lastRun: store.state.run?.id ?? 0, example };
    this.opened = link.calls.open(opening).catch((error: Error) => {
      if (this.link === link) store.change({ preparing: null, fault: error.message });
    });
    return this.opened;
  }

  /** An engine that died while reading or registering would die there again, so only the user restarts that one. */
  private recover(): void {
    const { run, preparing } = this.store.state;
    this.link = null;
    // The new engine puts a finished result back, if there is a copy of it.
    const last = run && ({ ...run, hasSampler: false, report: null, status: 'interrupted' } as const);
    const kept = { run: last, earlier: [], progress: null, waitingToStart: false };
    if (preparing) {
      this.store.change({ ...kept, preparing: null, fault: `${ENGINE_DIED} Try a region, or fewer frames.` });
      return;
    }
    const text = `${ENGINE_DIED} Your frames, settings and last estimate are kept.`;
    this.store.change({ ...kept, preparing: READING, notice: { tone: 'error', text } });
    void this.connect();
  }
}
