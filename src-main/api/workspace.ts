import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { isProjectPath } from '../project/project-path.ts';
import { isInside } from '../project/stored-paths.ts';
import type { ClipOptions } from '../protocol/clip.ts';
import type { ExampleName } from '../protocol/examples.ts';
import type { EngineEvent } from '../protocol/messages.ts';
import { SETTING_NAMES } from '../protocol/setting-flags.ts';
import type { Recipe, WindowState } from '../protocol/state.ts';
import { type Engine, EngineLink } from './engine-link.ts';
import { forecast, runSeconds } from './forecast.ts';
import { History } from './history.ts';
import type { Host } from './host.ts';
import { withFramesRenumbered, withMoreInputs, withSettings } from './job-edits.ts';
import { Preferences } from './preferences.ts';
import { nameOfLooseFiles } from './stack-name.ts';
import { NOTHING_OPEN, Store } from './store.ts';

const READING = { stage: 'reading', done: 0, total: 1 } as const;
const ENGINE_DIED = 'The engine stopped unexpectedly, perhaps for lack of memory.';

export interface OpenOptions {
  /** An engine that has already read the project. */
  readonly link?: EngineLink;
  readonly name?: string;
  /** The input is a folder of this name in the scratch folder, which the engine fills with the example. */
  readonly example?: ExampleName;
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
  private history = new History();
  private name: string | null = null;
  private clipsBegun = 0;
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
    this.name = name ?? this.nameOfUploads(job.inputs);
    this.history = new History();
    const inputs = example ? [join(this.scratch, example)] : job.inputs;
    const opening = this.store.state.opening + 1;
    this.store.change({
      ...NOTHING_OPEN,
      ...job,
      inputs,
      opening,
      preparing: READING,
      example: example ?? null,
      ...state,
    });
    await this.connect(link, example);
  }

  close(): void {
    this.leave();
    this.store.change({ ...NOTHING_OPEN, opening: this.store.state.opening + 1 });
  }

  /** Has the engine redo whatever the changes make stale. An engine that has died is started anew. */
  async changeJob(changes: Partial<Recipe>): Promise<void> {
    this.checkIdle();
    this.history.record(this.job, { ...this.job, ...changes });
    await this.apply(changes);
  }

  async retrace(direction: 'undo' | 'redo'): Promise<void> {
    this.checkIdle();
    const { settings } = this.job;
    const job = this.history.step(direction, this.job);
    const changed = SETTING_NAMES.filter((name) => job.settings[name] !== settings[name]);
    this.preferences.rememberSettings(Object.fromEntries(changed.map((name) => [name, job.settings[name] ?? null])));
    await this.apply(job);
  }

  /** Shows another run, with the frames and settings that made it. */
  async showRun(id: number): Promise<void> {
    const { run, earlier } = this.store.state;
    const wanted = [run, ...earlier].find((one) => one?.id === id);
    if (!wanted) throw new InputError(`Run ${id} is no longer there.`);
    await this.changeJob(wanted.job);
    await (await this.engine()).showRun(id);
  }

  async addFrames(paths: readonly string[]): Promise<void> {
    const project = paths.find(isProjectPath);
    if (project) throw new InputError(`${basename(project)} is a project, and cannot be added to frames.`);
    await this.changeJob(withMoreInputs(this.store.state, paths));
    await (await this.engine()).settle();
    if (!this.store.state.busy) await this.apply(withFramesRenumbered(this.store.state));
  }

  /** Makes a run for each channel. Stopping one ends them all. */
  async runChannels(count: number): Promise<void> {
    this.checkIdle();
    const { opening } = this.store.state;
    await this.store.series(async () => {
      for (let channel = 1; channel <= count && opening === this.store.state.opening; channel++) {
        // The first channel's reference serves them all, so that their results lie over one another.
        const { stack, alignment, settings } = this.store.state;
        const reference = channel > 1 && alignment ? stack?.frames[alignment.reference].number : settings.reference;
        await this.apply({ settings: { ...settings, channel, reference } });
        if (!(await (await this.engine()).runToEnd())) return;
      }
    });
  }

  /** Null unless they are several uploads, whose folder's name means nothing. */
  nameOfUploads(inputs: readonly string[]): string | null {
    const { uploadFolder } = this.host;
    return uploadFolder && inputs.length > 1 && isInside(uploadFolder, inputs[0]) ? nameOfLooseFiles(inputs) : null;
  }

  async start(): Promise<void> {
    if (this.store.state.fault) await this.changeJob({});
    await (await this.engine()).start();
  }

  async startClip(options: ClipOptions): Promise<void> {
    this.checkIdle();
    // Refuses a range that the settings would.
    withSettings(this.store.state, { frames: options.range });
    if (!this.link) await this.apply({});
    await (await this.engine()).startClip(++this.clipsBegun, this.job, options);
  }

  async resumeClip(): Promise<void> {
    this.checkIdle();
    if (!this.link) await this.apply({});
    await (await this.engine()).resumeClip();
  }

  async shutdown(): Promise<void> {
    this.leave();
    await this.leaving;
  }

  private checkIdle(): void {
    if (this.store.state.busy) throw new InputError('Stop the run before changing its frames or settings.');
  }

  private async apply(changes: Partial<Recipe>): Promise<void> {
    this.store.change({ ...changes, ...this.history.offers });
    if (!this.scratch) return;
    if (this.link) await (await this.engine()).update(this.job);
    else await this.connect();
  }

  /** Each whole run teaches the forecast this computer's speed. */
  private receive(event: EngineEvent): void {
    const before = this.store.state.run;
    this.store.receive(event);
    const { run, stack } = this.store.state;
    const { pace } = this.preferences.stored;
    if (!stack || !run?.report || before?.report || before?.id !== run.id || run.stoppedEarly) return;
    const { seconds } = forecast(stack, run.departures.length, run.job.settings);
    if (!seconds) return;
    const seen = Math.max(0.1, runSeconds(run.report.seconds)) / seconds;
    this.preferences.remember({ pace: Math.sqrt(pace * seen) });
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
    example: ExampleName | null = null,
  ): Promise<unknown> {
    const { store, job, name } = this;
    this.link = link;
    link.listener = { onEvent: (event) => this.receive(event), onDeath: () => this.recover() };
    const { uploadFolder } = this.host;
    const opening = {
      job,
      name,
      scratch: this.scratch ?? '',
      uploadFolder,
      lastRun: store.state.run?.id ?? 0,
      lastClip: { clip: store.state.clip, clipPlan: store.state.clipPlan },
      example,
    };
    this.opened = link.calls.open(opening).catch((error: Error) => {
      if (this.link === link) store.change({ preparing: null, fault: error.message });
    });
    return this.opened;
  }

  /** An engine that died while reading or registering would die there again, so only the user restarts that one. */
  private recover(): void {
    const { run, preparing, clip } = this.store.state;
    this.link = null;
    // The new engine puts a finished result back, if there is a copy of it.
    const last = run && ({ ...run, hasSampler: false, report: null, status: 'interrupted' } as const);
    const lastClip = clip && this.store.state.clipProgress ? ({ ...clip, status: 'stopped' } as const) : clip;
    const kept = {
      run: last,
      earlier: [],
      trial: null,
      progress: null,
      waitingToStart: false,
      clip: lastClip,
      clipProgress: null,
    };
    if (preparing) {
      this.store.change({ ...kept, preparing: null, fault: `${ENGINE_DIED} Try a region, or fewer frames.` });
      return;
    }
    const text = `${ENGINE_DIED} Your frames, settings and ${clip?.done ? 'clip' : 'last estimate'} are kept.`;
    this.store.change({ ...kept, preparing: READING, notice: { tone: 'error', text } });
    void this.connect();
  }
}
