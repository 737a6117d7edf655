import { basename, extname } from 'node:path';
import { NO_CHOICES } from '../project/frame-choices.ts';
import { USUAL_PRESENTATION } from '../project/presentation.ts';
import type { DocumentState, RunUpdate, Standing, StateEvent, WindowState } from '../protocol/state.ts';
import { consequencesOf } from './consequences.ts';
import { Document } from './document.ts';
import type { Host } from './host.ts';
import type { Preferences } from './preferences.ts';
import { allRuns, isUnderWay, standingOf, whyOutdated } from './standing.ts';

/** What can be set. The rest follows from it, and from the document. */
export type Changes = Partial<Omit<WindowState, keyof DocumentState | keyof Standing | 'busy' | 'outdated'>>;

const NOTHING_READ = {
  stack: null,
  alignment: null,
  preparing: null,
  digest: null,
  incoming: null,
  fault: null,
  refusal: null,
  waitingToStart: false,
  run: null,
  progress: null,
  earlier: [],
  chains: {},
  notice: null,
  trial: null,
  clip: null,
  clipPlan: null,
  clipProgress: null,
  channels: 1,
} satisfies Changes;

/** The window's state. It lives outside the window and the engine, and so survives the loss of either. */
export class Store {
  state: WindowState;
  document: Document;
  /** Several runs are being made in a row. */
  private inSeries = false;

  constructor(
    private readonly host: Host,
    private readonly preferences: Preferences,
  ) {
    const { settings, queueSettings, stored } = preferences;
    const job = { inputs: [], settings, choices: NO_CHOICES };
    this.document = new Document({ job, presentation: USUAL_PRESENTATION });
    const first = { ...NOTHING_READ, ...this.document.state, ...standingOf(this.document, NOTHING_READ) };
    this.state = {
      ...first,
      ...consequencesOf(first, stored.pace),
      ...{ opening: 0, refusals: 0, presentedBy: '', busy: false, outdated: null, example: null, queue: [] },
      ...{ recent: stored.recent, theme: stored.theme, queueSettings, uploadFolder: host.uploadFolder ?? null },
    };
  }

  emit(event: StateEvent): void {
    this.host.emit(event);
  }

  replaceDocument(document: Document, changes: Changes = {}): void {
    this.document = document;
    const example = document.origin.example ?? null;
    this.change({ ...NOTHING_READ, opening: this.state.opening + 1, example, ...changes });
  }

  /** Also tells the window of whatever has changed in the document. */
  change(changes: Changes = {}): void {
    const { state: before, document } = this;
    const edits = Object.entries(document.state).filter(
      ([name, value]) => value !== before[name as keyof DocumentState],
    );
    const given: Partial<WindowState> = { ...changes, ...Object.fromEntries(edits) };
    const after = { ...before, ...given };
    const { run, waitingToStart, clipProgress } = after;
    document.lastRun = Math.max(document.lastRun, run?.id ?? 0);
    const busy = this.inSeries || waitingToStart || clipProgress !== null || (run !== null && isUnderWay(run));
    const moved =
      'stack' in given || 'alignment' in given || 'settings' in given || run?.highlight !== before.run?.highlight;
    const all = {
      ...given,
      ...(moved && consequencesOf(after, this.preferences.stored.pace)),
      ...standingOf(document, after),
      busy,
      outdated: whyOutdated(document, after),
      queueSettings: this.preferences.queueSettings,
    };
    this.state = { ...before, ...all };
    this.emit({ type: 'state', changes: all });

    const { stack, projectPath, preparing, progress, unsaved } = this.state;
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
    this.change();
    await work().finally(() => {
      this.inSeries = false;
      this.change();
    });
  }

  receive(event: RunUpdate): void {
    if (event.type === 'sweeps') {
      const { chains } = this.state;
      const rows = (chains[event.run] ?? []).slice(0, event.from).concat(event.rows);
      const listed = Object.fromEntries(allRuns(this.state).map(({ id }) => [id, chains[id] ?? []]));
      this.state = { ...this.state, chains: { ...listed, [event.run]: rows } };
    }
    this.emit(event);
  }
}
