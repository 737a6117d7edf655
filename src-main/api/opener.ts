import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { resolveSettings, type Settings } from '../../src-core/settings/settings.ts';
import { asInputError } from '../formats/system-error.ts';
import { NO_CHOICES } from '../project/frame-choices.ts';
import { USUAL_PRESENTATION } from '../project/presentation.ts';
import { isProjectPath } from '../project/project-path.ts';
import { isInside } from '../project/stored-paths.ts';
import { EXAMPLE_SCALES, type ExampleName } from '../protocol/examples.ts';
import { type Content, Document } from './document.ts';
import { type Engine, EngineLink } from './engine-link.ts';
import { nameOfUploads } from './stack-name.ts';
import { absolutePath } from './typed-path.ts';
import type { Successor, Workspace } from './workspace.ts';

/** Makes the new document, once its folder can be had. */
type Candidate = (scratch: string) => Omit<Successor, 'link' | 'scratch'>;

/** Opens frames, projects and examples. The open document stays as it is until its successor is known to be readable. */
export class Opener {
  private trying: EngineLink | null = null;

  constructor(private readonly workspace: Workspace) {}

  async open(paths: readonly string[]): Promise<void> {
    const { host, preferences } = this.workspace;
    const inputs = paths.map(absolutePath);
    const project = inputs.find(isProjectPath);
    if (project && inputs.length > 1) throw new InputError(`${basename(project)} is a project: open it alone.`);
    if (project) return this.openProject(project);
    const name = nameOfUploads(inputs, host.uploadFolder);
    const content = this.newContent(inputs, preferences.settings);
    return this.attempt(name ?? basename(inputs[0]), async (engine) => {
      if (this.hasWork) await engine.checkReadable(content.job);
      return () => ({ document: new Document(content, { name }) });
    });
  }

  openExample(example: ExampleName): Promise<void> {
    const settings = resolveSettings({ scale: EXAMPLE_SCALES[example] });
    return this.attempt(example, async () => (scratch) => ({
      document: new Document(this.newContent([join(scratch, example)], settings), { example }),
    }));
  }

  async cancel(): Promise<void> {
    const { trying } = this;
    this.trying = null;
    if (trying) this.workspace.store.change({ incoming: null });
    await trying?.end();
  }

  private get hasWork(): boolean {
    const { stack, run, clip } = this.workspace.store.state;
    return Boolean(stack ?? run ?? clip);
  }

  /** The export choices last from one stack to the next. The look is of one stack alone. */
  private newContent(inputs: readonly string[], settings: Settings): Content {
    const { exporting } = this.workspace.document.presentation;
    return { job: { inputs, settings, choices: NO_CHOICES }, presentation: { ...USUAL_PRESENTATION, exporting } };
  }

  private async openProject(path: string): Promise<void> {
    const { host, preferences } = this.workspace;
    if (host.uploadFolder && isInside(host.uploadFolder, path)) {
      throw new InputError(
        `${basename(path)} needs the frames beside it, so it cannot be uploaded. Use “Open by path”.`,
      );
    }
    return this.attempt(basename(path), async (engine) => {
      const { project, runs, shown, missing } = await engine.readProject(path);
      const { name, inputs, settings, choices, presentation } = project;
      const job = { inputs, settings, choices };
      // Calibration files that are missing can be chosen anew once it is open.
      if (this.hasWork && !missing) await engine.checkReadable(job);
      const notice = missing ? ({ tone: 'error', text: `${missing} It is open with the rest.` } as const) : null;
      return () => ({
        document: new Document({ job, presentation }, { name, project: { path, runs, copies: {} } }),
        shown,
        changes: { recent: preferences.rememberProject(path), notice },
      });
    });
  }

  /** The engine that has tried the files goes on to serve them. */
  private async attempt(name: string, examine: (engine: Engine) => Promise<Candidate>): Promise<void> {
    const { workspace } = this;
    void this.cancel();
    const link = new EngineLink(workspace.host.startEngine());
    this.trying = link;
    workspace.store.change({ incoming: name });
    let successor: Successor;
    try {
      const candidate = await examine(link.calls);
      if (this.trying !== link) return;
      const scratch = mkdtempSync(join(tmpdir(), 'resolvent-'));
      successor = { ...candidate(scratch), link, scratch };
    } catch (error) {
      if (this.trying !== link) return;
      await this.cancel();
      throw asInputError(error, `Cannot write to ${tmpdir()}`);
    }
    this.trying = null;
    await workspace.replace(successor);
  }
}
