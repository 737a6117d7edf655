import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { resolveSettings } from '../../src-core/settings/settings.ts';
import type { Written } from '../engine/session/files.ts';
import { NO_CHOICES } from '../project/frame-choices.ts';
import { isProjectPath, PROJECT_EXTENSION } from '../project/project-path.ts';
import { isInside, mapSettingPaths } from '../project/stored-paths.ts';
import { choiceOptions } from '../project/typed-choices.ts';
import type { ClipExportRequest } from '../protocol/clip.ts';
import { commandText, type PictureCommand } from '../protocol/command-text.ts';
import { EXAMPLE_SCALES, type ExampleName } from '../protocol/examples.ts';
import { originalPath } from '../protocol/repeat-command.ts';
import type { ExportRequest } from '../protocol/requests.ts';
import type { Recipe } from '../protocol/state.ts';
import { EngineLink } from './engine-link.ts';
import { absolutePath } from './typed-path.ts';
import type { Workspace } from './workspace.ts';

const MOST_RECENT = 8;
const POLL_MS = 25;

export interface Exported {
  readonly written: boolean;
  readonly existing: string[];
}

/** What is opened from disk, and what goes back to it. */
export class Documents {
  /** The job that the open project's file holds, and where its frames are: uploads are copied only once. */
  private saved: { job: Recipe; files: readonly string[] } | null = null;
  private exportFolder: string | null = null;
  /** Saves take turns, since each clears away the results of those before it. */
  private saving: Promise<unknown> = Promise.resolve();

  constructor(private readonly workspace: Workspace) {}

  async open(paths: readonly string[]): Promise<void> {
    const inputs = paths.map(absolutePath);
    const project = inputs.find(isProjectPath);
    if (project && inputs.length > 1) throw new InputError(`${basename(project)} is a project: open it alone.`);
    if (project) return this.openProject(project);
    this.saved = this.exportFolder = null;
    return this.workspace.open({ inputs, settings: this.workspace.preferences.settings, choices: NO_CHOICES });
  }

  openExample(name: ExampleName): Promise<void> {
    this.saved = this.exportFolder = null;
    const job = { inputs: [], settings: resolveSettings({ scale: EXAMPLE_SCALES[name] }), choices: NO_CHOICES };
    return this.workspace.open(job, { example: name });
  }

  suggestProjectPath(): string {
    return this.workspace.store.state.projectPath ?? join(this.homeFolder(), `${this.stem()}.${PROJECT_EXTENSION}`);
  }

  /** Without a path, the host asks for one. A run that is under way is stopped, and saved with what it has. */
  async saveProject(typed: string | null, replace: boolean): Promise<'saved' | 'cancelled' | 'exists'> {
    const { host, store } = this.workspace;
    await this.workspace.engine();
    const kind = { name: 'Resolvent project', extensions: [PROJECT_EXTENSION] };
    const chosen = typed ? absolutePath(typed) : await host.chooseSavePath(this.suggestProjectPath(), kind);
    if (!chosen) return 'cancelled';
    const path = isProjectPath(chosen) ? chosen : `${chosen}.${PROJECT_EXTENSION}`;
    // A dialog has asked about the name that it gave, and about no other.
    const mayReplace = path === store.state.projectPath || (replace && (typed !== null || path === chosen));
    if (!mayReplace && existsSync(path)) return 'exists';
    const saved = this.saving.then(() => this.writeProject(path));
    this.saving = saved.catch(() => undefined);
    await saved;
    return 'saved';
  }

  private async writeProject(path: string): Promise<void> {
    const { store } = this.workspace;
    if (store.state.busy) await (await this.workspace.engine()).control('stop');
    while (store.state.busy) await sleep(POLL_MS);
    const engine = await this.workspace.engine();
    const { job } = this.workspace;
    const again = path === store.state.projectPath && isDeepStrictEqual(job.inputs, this.saved?.job.inputs);
    const inputs = again && this.saved ? this.saved.files : job.inputs;
    const project = { ...job, inputs, name: store.state.stack?.name ?? this.stem() };
    this.saved = { job, files: (await engine.saveProject(path, project, this.scratchFolders())).inputs };
    const without = store.state.unsavedClip ? ', without the clip. Export that to keep it.' : '';
    const notice = { tone: 'done', text: `Saved ${basename(path)}${without}` } as const;
    store.markKept({ projectPath: path, recent: this.remember(path), notice });
  }

  async exportResult(request: ExportRequest, replace: boolean): Promise<Exported> {
    const engine = await this.workspace.engine();
    const exported = await this.export((folder) => engine.writeExport(request, folder, replace), replace);
    if (exported.written && (request.mean || request.shown)) this.workspace.store.markKept();
    return exported;
  }

  async exportClip(request: ClipExportRequest, replace: boolean): Promise<Exported> {
    const { store } = this.workspace;
    const engine = await this.workspace.engine();
    const { clip } = store.state;
    const exported = await this.export((folder) => engine.exportClip(request, folder, replace), replace);
    if (clip && exported.written && (request.video || request.data)) store.markClipKept(clip);
    return exported;
  }

  /** If some of the files exist, it only names them. Replacing then writes to the same folder without asking again. */
  private async export(write: (folder: string) => Promise<Written>, replace: boolean): Promise<Exported> {
    const { host, store } = this.workspace;
    const folder = replace ? this.exportFolder : await host.chooseExportFolder(this.exportFolder ?? this.homeFolder());
    if (!folder) return { written: false, existing: [] };
    this.exportFolder = folder;
    const { written, existing } = await write(folder);
    if (written.length === 0) return { written: false, existing };
    host.deliver(written);
    const text = `Exported ${written.length === 1 ? basename(written[0]) : `${written.length} files`}`;
    store.change({ notice: { tone: 'done', text } });
    return { written: true, existing };
  }

  async exportShifts(): Promise<void> {
    const { host, store } = this.workspace;
    const { alignment } = store.state;
    if (!alignment) throw new InputError('The frames have not been registered yet.');
    const suggested = join(this.homeFolder(), `${this.stem()}-shifts.csv`);
    const path = await host.chooseSavePath(suggested, { name: 'Shifts', extensions: ['csv'] });
    if (!path) return;
    const shifts = alignment.frames.map(({ shift }) => shift);
    await (await this.workspace.engine()).writeShifts(path, shifts);
    host.deliver([path]);
  }

  /** The command lines for the run on show, and for pictures of it. */
  commandText(pictures: readonly PictureCommand[]): string {
    const { host, store, scratch } = this.workspace;
    const { run, projectPath } = store.state;
    const job = run?.job ?? this.workspace.job;
    const out = `${this.stem()}-result`;
    const made = run?.report && (run.stoppedEarly || run.extended) ? { samples: run.report.settings.samples } : {};
    const parts = ({ inputs, settings, choices }: Recipe): unknown =>
      JSON.parse(JSON.stringify([inputs, settings, choices]));
    if (projectPath && this.saved && isDeepStrictEqual(parts(job), parts(this.saved.job))) {
      return commandText({ inputs: [projectPath], settings: resolveSettings(made), out, pictures });
    }
    if (scratch && isInside(scratch, job.inputs[0])) {
      throw new InputError("The example's frames are temporary. Save a project, and the command will run it.");
    }
    const original = (path: string): string => originalPath(path, host.uploadFolder);
    const settings = { ...mapSettingPaths(job.settings, original), ...made };
    const options = choiceOptions(job.choices, store.state.stack?.frames ?? []);
    return commandText({ inputs: job.inputs.map(original), settings, options, out, pictures });
  }

  /** A project that cannot be read leaves what is open as it is. */
  private async openProject(path: string): Promise<void> {
    const { host, store } = this.workspace;
    if (host.uploadFolder && isInside(host.uploadFolder, path)) {
      throw new InputError(
        `${basename(path)} needs the frames beside it, so it cannot be uploaded. Use “Open by path”.`,
      );
    }
    const link = new EngineLink(host.startEngine());
    const { project, missing } = await link.calls.readProject(path).catch(async (error: unknown) => {
      await link.end();
      throw error;
    });
    const { name, ...job } = project;
    this.saved = { job, files: job.inputs };
    this.exportFolder = null;
    const notice = missing ? ({ tone: 'error', text: `${missing} It is open with the rest.` } as const) : null;
    await this.workspace.open(job, { link, name, state: { projectPath: path, recent: this.remember(path), notice } });
    if (store.state.projectPath === path) store.markKept();
  }

  private remember(path: string): string[] {
    const { preferences } = this.workspace;
    const recent = [...new Set([path, ...preferences.stored.recent])].slice(0, MOST_RECENT);
    preferences.remember({ recent });
    return recent;
  }

  private scratchFolders(): string[] {
    return [this.workspace.host.uploadFolder ?? [], this.workspace.scratch ?? []].flat();
  }

  private stem(): string {
    return this.workspace.store.state.stack?.stem ?? 'frames';
  }

  /** Beside the frames and never among them, where an export would be read as one more frame. */
  private homeFolder(): string {
    const { inputs, projectPath } = this.workspace.store.state;
    if (projectPath) return dirname(projectPath);
    if (inputs.length === 0 || this.scratchFolders().some((folder) => isInside(folder, inputs[0]))) return homedir();
    return inputs.length === 1 ? dirname(inputs[0]) : dirname(dirname(inputs[0]));
  }
}
