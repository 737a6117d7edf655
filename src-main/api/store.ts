import { basename, extname } from 'node:path';
import { NO_CHOICES } from '../project/frame-choices.ts';
import type { EngineEvent } from '../protocol/messages.ts';
import type { RunSummary, StateEvent, WindowState } from '../protocol/state.ts';
import type { Host } from './host.ts';
import type { Preferences } from './preferences.ts';

export const NOTHING_OPEN = {
  inputs: [],
  choices: NO_CHOICES,
  projectPath: null,
  stack: null,
  alignment: null,
  preparing: null,
  fault: null,
  waitingToStart: false,
  run: null,
  progress: null,
  earlier: [],
  chains: {},
  notice: null,
  busy: false,
  unsaved: false,
} satisfies Partial<WindowState>;

function versionOf(run: RunSummary | null): string | null {
  return run?.hasMean ? `${run.id} ${run.status} ${run.report?.sampler.samples}` : null;
}

/** The window's state. It lives outside the window and the engine, and so survives the loss of either. */
export class Store {
  state: WindowState;
  /** The version of the result that was last saved or exported. */
  private kept: string | null = null;

  constructor(
    private readonly host: Host,
    preferences: Preferences,
  ) {
    const { recent, theme } = preferences.stored;
    this.state = { ...NOTHING_OPEN, opening: 0, settings: preferences.settings, recent, theme };
  }

  emit(event: StateEvent): void {
    this.host.emit(event);
  }

  change(changes: Partial<WindowState>): void {
    const before = this.state;
    if ('opening' in changes) this.kept = null;
    const { run, waitingToStart } = { ...before, ...changes };
    const busy = waitingToStart || (run !== null && run.status !== 'finished' && run.status !== 'interrupted');
    const unsaved = versionOf(run) !== null && versionOf(run) !== this.kept;
    this.state = { ...before, ...changes, busy, unsaved };
    this.emit({ type: 'state', changes: { ...changes, busy, unsaved } });

    const { stack, projectPath, preparing, progress } = this.state;
    if ('preparing' in changes || 'progress' in changes) {
      this.host.showProgress(preparing ? preparing.done / (preparing.total || 1) : (progress?.fraction ?? null));
    }
    if (stack !== before.stack || projectPath !== before.projectPath || unsaved !== before.unsaved) {
      const name = projectPath ? basename(projectPath, extname(projectPath)) : (stack?.name ?? null);
      this.host.showDocument({ name, projectPath, unsaved });
    }
  }

  /** The result is now on disk. */
  markKept(changes: Partial<WindowState> = {}): void {
    this.kept = versionOf(this.state.run);
    this.change(changes);
  }

  receive(event: EngineEvent): void {
    if (event.type === 'state') {
      this.change(event.changes);
      return;
    }
    if (event.type === 'sweeps') {
      const { chains, earlier } = this.state;
      const rows = (chains[event.run] ?? []).slice(0, event.from).concat(event.rows);
      const shown = Object.fromEntries(earlier.map(({ id }) => [id, chains[id] ?? []]));
      this.state = { ...this.state, chains: { ...shown, [event.run]: rows } };
    }
    this.emit(event);
  }
}
