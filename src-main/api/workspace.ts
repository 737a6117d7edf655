import { rm } from 'node:fs/promises';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { Order } from '../engine/session/intake.ts';
import type { EngineEvent } from '../protocol/messages.ts';
import { SETTING_NAMES } from '../protocol/setting-flags.ts';
import type { Recipe } from '../protocol/state.ts';
import { Document } from './document.ts';
import { type Engine, EngineLink } from './engine-link.ts';
import { forecast, runSeconds } from './forecast.ts';
import type { Host } from './host.ts';
import { Preferences } from './preferences.ts';
import { accountOf, ENGINE_DIED, type ExpectedRuns, expectedAfterDeath, stateAfterDeath } from './recovery.ts';
import { type Changes, Store } from './store.ts';

const READING = { stage: 'reading', done: 0, total: 1 } as const;

/** A document that is ready to take the open one's place. */
export interface Successor {
  readonly document: Document;
  readonly link: EngineLink;
  /** A new folder for this document alone. */
  readonly scratch: string;
  /** The id of its project's run that is on show. */
  readonly shown?: number | null;
  readonly changes?: Changes;
}

/** The open document and the engine that serves it. Each gets a new process, so that nothing of the last lingers. */
export class Workspace {
  readonly preferences: Preferences;
  readonly store: Store;
  /** Null while nothing is open. */
  scratch: string | null = null;
  /** Counts the jobs that have been handed to an engine. */
  turn = 0;
  /** The turn at which the files were last to be read anew, and the same for the last job that the engine took. */
  private reading = { wanted: 0, done: 0 };
  private link: EngineLink | null = null;
  private opened: Promise<unknown> = Promise.resolve();
  /** The runs that no engine has taken up yet. */
  private expected: ExpectedRuns | null = null;
  private writing: Promise<unknown> = Promise.resolve();
  private leaving: Promise<unknown> = Promise.resolve();

  constructor(readonly host: Host) {
    this.preferences = new Preferences(host.preferencesFolder);
    this.store = new Store(host, this.preferences);
  }

  get document(): Document {
    return this.store.document;
  }

  /** Waits until the engine has the document in hand. */
  async engine(): Promise<Engine> {
    for (let awaited: unknown; awaited !== this.opened; await awaited) awaited = this.opened;
    if (!this.link) throw new InputError(this.scratch ? 'The engine has stopped.' : 'Open some frames first.');
    return this.link.calls;
  }

  async replace({ document, link, scratch, shown = null, changes }: Successor): Promise<void> {
    this.leave();
    this.scratch = scratch;
    this.expected = { runs: document.project?.runs ?? [], shown, from: 'project' };
    this.store.replaceDocument(document, { preparing: READING, ...changes });
    await this.connect(this.nextOrder(), link);
  }

  close(): void {
    const { job, presentation } = this.document;
    this.leave();
    const nothing = { inputs: [], settings: job.settings, choices: { excluded: [], motion: [] } };
    this.store.replaceDocument(new Document({ job: nothing, presentation }));
  }

  checkIdle(): void {
    const { busy, incoming } = this.store.state;
    if (busy) throw new InputError('Stop the run before changing its frames or settings.');
    if (incoming !== null) throw new InputError(`Wait until ${incoming} has been opened.`);
  }

  /** The edit stands unless the engine then finds that the frames cannot be read or registered with it. */
  async edit(changes: Partial<Recipe>, { readsAgain = false }: { readsAgain?: boolean } = {}): Promise<void> {
    const { job } = this.document;
    const isChange = JSON.stringify({ ...job, ...changes }) !== JSON.stringify(job);
    if (!isChange && !readsAgain) return;
    this.checkIdle();
    if (readsAgain) this.reading.wanted = this.turn + 1;
    this.document.edit({ ...job, ...changes });
    await this.handOver();
  }

  async retrace(direction: 'undo' | 'redo'): Promise<void> {
    this.checkIdle();
    this.rememberingSettings(() => this.document.retrace(direction));
    await this.handOver();
  }

  /** Has the engine redo whatever the document's job makes stale. An engine that has died is started anew. */
  async handOver(changes: Changes = { refusal: null }): Promise<void> {
    const order = this.nextOrder();
    this.store.change({ ...(this.store.state.fault !== null && { fault: null, preparing: READING }), ...changes });
    if (!this.scratch) return;
    if (this.link) await (await this.engine()).update(order);
    else await this.connect(order);
  }

  /** Writes take turns, and their engine is not ended until they are done, even if their document is closed. */
  async write<Output>(work: (engine: Engine, document: Document) => Promise<Output>): Promise<Output> {
    const { document } = this;
    const engine = await this.engine();
    if (document !== this.document) throw new InputError('Nothing was written, since other frames have been opened.');
    const output = this.writing.then(() => work(engine, document));
    this.writing = output.catch(() => undefined);
    return output;
  }

  async shutdown(): Promise<void> {
    this.leave();
    await this.leaving;
  }

  private nextOrder(): Order {
    return { job: this.document.job, turn: ++this.turn, reading: this.reading.wanted };
  }

  private rememberingSettings<Output>(change: () => Output): Output {
    const before = this.document.job.settings;
    const output = change();
    const { settings } = this.document.job;
    const changed = SETTING_NAMES.filter((name) => settings[name] !== before[name]);
    this.preferences.rememberSettings(Object.fromEntries(changed.map((name) => [name, settings[name] ?? null])));
    return output;
  }

  /** Takes back the edit that the engine could not follow. If there is none, the files are at fault. */
  private refuse(reason: string): boolean {
    if (!this.rememberingSettings(() => this.document.takeBack())) {
      this.store.change({ fault: reason, preparing: null });
      return false;
    }
    this.reading.wanted = this.reading.done;
    // Should the engine die meanwhile, that is dealt with in its turn.
    this.handOver({ refusal: reason, refusals: this.store.state.refusals + 1 }).catch(() => undefined);
    return true;
  }

  private receive(event: EngineEvent): void {
    const { store } = this;
    if (event.type === 'state') {
      const before = store.state.run;
      store.change(event.changes);
      if (before && !before.report && before.id === store.state.run?.id) this.learnPace();
    } else if (event.type === 'sweeps' || event.type === 'estimate') store.receive(event);
    else if (event.turn !== this.turn) return;
    else if (event.type === 'refused') this.refuse(event.reason);
    else {
      this.reading.done = this.reading.wanted;
      this.document.confirm(event.job);
    }
  }

  /** Each whole run teaches the forecast this computer's speed. */
  private learnPace(): void {
    const { run, stack } = this.store.state;
    if (!stack || !run?.report || run.stoppedEarly) return;
    const { seconds } = forecast(stack, run.departures.length, run.job.settings);
    if (!seconds) return;
    const seen = Math.max(0.1, runSeconds(run.report.seconds)) / seconds;
    this.preferences.remember({ pace: Math.sqrt(this.preferences.stored.pace * seen) });
  }

  private leave(): void {
    const { link, scratch } = this;
    this.link = this.scratch = this.expected = null;
    if (link) link.listener = undefined;
    const cleared = this.writing
      .then(() => link?.end())
      .then(() => (scratch ? rm(scratch, { recursive: true, force: true, maxRetries: 3 }) : undefined));
    this.leaving = Promise.allSettled([this.leaving, cleared]);
  }

  private connect(order: Order | null, given?: EngineLink): Promise<unknown> {
    const { store, document, expected } = this;
    const link = given ?? new EngineLink(this.host.startEngine());
    this.link = link;
    link.listener = { onEvent: (event) => this.receive(event), onDeath: () => this.recover() };
    const { clip, clipPlan, stack } = store.state;
    const opening = link.calls.open({
      order,
      name: document.origin.name ?? stack?.name ?? null,
      scratch: this.scratch ?? '',
      uploadFolder: this.host.uploadFolder,
      runs: {
        ids: expected?.runs.map(({ id }) => id) ?? [],
        shown: expected?.shown ?? null,
        saved: document.project?.runs ?? [],
      },
      lastRun: document.lastRun,
      lastClip: { clip, clipPlan },
      example: stack ? undefined : document.origin.example,
    });
    const account = (): void => {
      if (this.link !== link || !expected) return;
      this.expected = null;
      const text = accountOf(expected, store.state, document);
      const earlier = expected.from === 'project' ? store.state.notice?.text : undefined;
      if (text) store.change({ notice: { tone: 'error', text: earlier ? `${earlier} ${text}` : text } });
    };
    this.opened = opening.then(account, (error: Error) => {
      if (this.link === link) store.change({ preparing: null, fault: error.message });
    });
    return this.opened;
  }

  private recover(): void {
    const { store } = this;
    const { preparing } = store.state;
    const diedRecovering = this.expected?.from === 'engine';
    this.link = null;
    this.expected ??= expectedAfterDeath(store.state);
    const diedOpening = this.expected.from === 'project';
    store.change(stateAfterDeath(store.state));
    // An engine would die in the same place again, so only the user starts that work anew.
    if (diedRecovering || diedOpening) store.change({ fault: ENGINE_DIED });
    else if (!preparing) {
      store.change({ preparing: READING });
      void this.connect(this.nextOrder());
    } else if (!this.refuse(`${ENGINE_DIED} Try a region, or fewer frames.`)) void this.connect(null);
  }
}
