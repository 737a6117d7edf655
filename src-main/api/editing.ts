// The edits that need more than the job: the preferences, or an answer from the engine.

import { basename } from 'node:path';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { isProjectPath } from '../project/project-path.ts';
import { withCut, withSettings } from './job-edits.ts';
import { absolutePath } from './typed-path.ts';
import type { Workspace } from './workspace.ts';

export async function changeSettings(workspace: Workspace, changes: Readonly<Record<string, unknown>>): Promise<void> {
  const { store, preferences } = workspace;
  const edit = withSettings(store.state, changes);
  if (!store.state.busy) preferences.rememberSettings(changes);
  // A file of shifts is often corrected, and then imported again under the same name.
  await workspace.edit(edit, { readsAgain: Boolean(changes.shifts) });
}

export async function addFrames(workspace: Workspace, paths: readonly string[]): Promise<void> {
  const project = paths.find(isProjectPath);
  if (project) throw new InputError(`${basename(project)} is a project, and cannot be added to frames.`);
  workspace.checkIdle();
  const engine = await workspace.engine();
  await engine.settle();
  const { job } = workspace.document;
  const { stack, alignment } = workspace.store.state;
  // New frames may take any place in the order, so the reference is held by its name.
  const isHeld = alignment && job.settings.reference !== 'sharpest';
  const reference = isHeld ? stack?.frames[alignment.reference].name : undefined;
  const wider = await engine.withMoreInputs(job, paths.map(absolutePath), reference);
  return job === workspace.document.job ? workspace.edit(wider) : addFrames(workspace, paths);
}

/** Resolves when the frames that stay have been registered. */
export async function cutFrames(workspace: Workspace, count: number): Promise<void> {
  const engine = await workspace.engine();
  await engine.settle();
  await workspace.edit(withCut(workspace.store.state, count));
  await engine.settle();
}
