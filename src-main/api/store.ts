import { basename, extname } from 'node:path';
import { NO_CHOICES } from '../project/frame-choices.ts';
import type { ClipSummary } from '../protocol/clip.ts';
import { runsThatStay } from '../protocol/kept-runs.ts';
import type { EngineEvent } from '../protocol/messages.ts';
import type { RunSummary, StateEvent, WindowState } from '../protocol/state.ts';
import { consequencesOf } from './consequences.ts';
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
  unsavedClip: false,
  unsavedRuns: [],
  runsAtRisk: [],
  trial: null,
  clip: null,
  clipPlan: null,
  clipProgress: null,
  channels: 1,
  canUndo: false,
  canRedo: false,
  example: null,
} satisfies Partial<WindowState>;

function versionOf(run: RunSummary | null): string | null {
  return run?.hasMean ? `${run.id} ${run.status} ${run.report?.sampler.samples}` : null;
}

function versionOfClip({ id, done }: ClipSummary): string {
  return `clip ${id} ${done}`;
}

/** The window's state. It lives outside the window and the engine, and so survives the loss of either. */
export class Store {
  state: WindowState;
  /** The versions of results that have been saved or exported. */
  private readonly kept = new Set<string | null>();
  /** Several runs are being made in a row. */
  private inSeries = false;

  constructor(
    private readonly host: Host,
    private readonly preferences: Preferences,
  ) {
    const { recent, theme, pace } = preferences.stored;
    const first = { ...NOTHING_OPEN, opening: 0, settings: preferences.settings, recent, theme, queue: [] };
    this.state = { ...first, ...consequencesOf(first, pace) };
  }

  emit(event: StateEvent): void {
    this.host.emit(event);
  }

  change(changes: Partial<WindowState>): void {
    const before = this.state;
    if ('opening' in changes) this.kept.clear();
    const after = { ...before, ...changes };
    const { run, earlier, waitingToStart, clip, clipProgress } = after;
    const runs = [...(run ? [run] : []), ...earlier];
    const busy =
      this.inSeries ||
      waitingToStart ||
      clipProgress !== null ||
      (run !== null && run.status !== 'finished' && run.status !== 'interrupted');
    const unsavedRuns = runs
      .filter((one) => one.hasMean && (one === run || one.report !== null) && !this.kept.has(versionOf(one)))
      .map(({ id }) => id)
      .sort((one, other) => one - other);
    const unsavedClip = clip !== null && clip.done > 0 && !this.kept.has(versionOfClip(clip));
    const unsaved = unsavedRuns.length > 0 || unsavedClip;
    const staying = runsThatStay(runs, after.stack?.colour ? 3 : 1);
    const runsAtRisk = unsavedRuns.filter((id) => !staying.some((one) => one.id === id));
    const moved =
      'stack' in changes || 'alignment' in changes || 'settings' in changes || run?.highlight !== before.run?.highlight;
    const consequences = moved ? consequencesOf(after, this.preferences.stored.pace) : {};
    const all = { ...changes, ...consequences, busy, unsaved, unsavedClip, unsavedRuns, runsAtRisk };
    this.state = { ...before, ...all };
    this.emit({ type: 'state', changes: all });

    const { stack, projectPath, preparing, progress } = this.state;
    if ('preparing' in changes || 'progress' in changes || 'clipProgress' in changes) {
      const ofStill = preparing ? preparing.done / (preparing.total || 1) : (progress?.fraction ?? null);
      this.host.showProgress(clipProgress?.fraction ?? ofStill);
    }
    if (stack !== before.stack || projectPath !== before.projectPath || unsaved !== before.unsaved) {
      const name = projectPath ? basename(projectPath, extname(projectPath)) : (stack?.name ?? null);
      this.host.showDocument({ name, projectPath, unsaved });
    }
  }

  /** Keeps the window busy from one run to the next. */
  async series(work: () => Promise<void>): Promise<void> {
    this.inSeries = true;
    this.change({});
    await work().finally(() => {
      this.inSeries = false;
      this.change({});
    });
  }

  /** The result on show is now on disk. */
  markKept(changes: Partial<WindowState> = {}): void {
    this.kept.add(versionOf(this.state.run));
    this.change(changes);
  }

  markClipKept(clip: ClipSummary): void {
    this.kept.add(versionOfClip(clip));
    this.change({});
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
