import type { SavedProject } from '../engine/session/projects.ts';
import type { Presentation } from '../project/presentation.ts';
import type { ClipSummary } from '../protocol/clip.ts';
import type { ExampleName } from '../protocol/examples.ts';
import type { DocumentState, Recipe, RunSummary } from '../protocol/state.ts';
import { edited, type History, retraced } from './history.ts';

/** The parts of a document that the user edits. */
export interface Content {
  readonly job: Recipe;
  readonly presentation: Presentation;
}

export interface ProjectOnDisk extends SavedProject {
  readonly path: string;
}

export interface Origin {
  /** Replaces the name that the frames would get from their folder. */
  readonly name?: string | null;
  /** The job's input is a folder for the engine to fill with this example. */
  readonly example?: ExampleName;
  readonly project?: ProjectOnDisk;
}

/**
 * All of the work on one stack, and the record of what of it is on disk. The engine holds the pixels of its runs, but
 * every edit, and every save and export, goes through here.
 */
export class Document {
  presentation: Presentation;
  project: ProjectOnDisk | null;
  /** As it was opened, or last saved. */
  kept: Content;
  /** The greatest id that a run has had. */
  lastRun: number;
  lastClip = 0;
  /** Where the last export went. */
  exportFolder: string | null = null;
  private history: History;
  /** Where each edit began since the engine last took a job. Null while there is no such job to go back to. */
  private retreats: History[] | null = null;
  private readonly exported = new Set<string>();

  constructor(
    content: Content,
    readonly origin: Origin = {},
  ) {
    this.history = { past: [], job: content.job, future: [] };
    this.presentation = content.presentation;
    this.kept = content;
    this.project = origin.project ?? null;
    this.lastRun = Math.max(0, ...(this.project?.runs.map(({ id }) => id) ?? []));
  }

  get job(): Recipe {
    return this.history.job;
  }

  get state(): DocumentState {
    const { past, job, future } = this.history;
    const { inputs, settings, choices } = job;
    const [canUndo, canRedo] = [past.length > 0, future.length > 0];
    const { presentation, project } = this;
    return { inputs, settings, choices, presentation, projectPath: project?.path ?? null, canUndo, canRedo };
  }

  edit(job: Recipe): void {
    this.moveTo(edited(this.history, job));
  }

  retrace(direction: 'undo' | 'redo'): void {
    this.moveTo(retraced(this.history, direction));
  }

  /** The engine has read and registered the job, and gives it back as it took it. */
  confirm(job: Recipe): void {
    if (JSON.stringify(job.choices) !== JSON.stringify(this.job.choices)) this.history = { ...this.history, job };
    this.retreats = [];
  }

  /** Takes back the last edit, as if it had never been made. False if it is not an edit that is at fault. */
  takeBack(): boolean {
    const before = this.retreats?.pop();
    if (before) this.history = before;
    else this.retreats = null;
    return before !== undefined;
  }

  markSaved(content: Content, project: ProjectOnDisk): void {
    this.kept = content;
    this.project = project;
  }

  markExported(work: RunSummary | ClipSummary): void {
    this.exported.add(versionOf(work));
  }

  isExported(work: RunSummary | ClipSummary): boolean {
    return this.exported.has(versionOf(work));
  }

  private moveTo(history: History): void {
    this.retreats?.push(this.history);
    this.history = history;
  }
}

function versionOf(work: RunSummary | ClipSummary): string {
  return 'revision' in work ? `run ${work.id} ${work.revision}` : `clip ${work.id} ${work.done}`;
}
