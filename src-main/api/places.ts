// Where files are offered to go, and what they are called.

import { homedir } from 'node:os';
import { dirname } from 'node:path';
import { isInside } from '../project/stored-paths.ts';
import type { Workspace } from './workspace.ts';

/** Those whose files do not last. */
export function scratchFolders({ host, scratch }: Workspace): string[] {
  return [host.uploadFolder ?? [], scratch ?? []].flat();
}

export function stemOf({ store }: Workspace): string {
  return store.state.stack?.stem ?? 'frames';
}

/** Beside the frames and never among them, where an export would be read as one more frame. */
export function homeFolder(workspace: Workspace): string {
  const { inputs, projectPath } = workspace.store.state;
  if (projectPath) return dirname(projectPath);
  if (inputs.length === 0 || scratchFolders(workspace).some((folder) => isInside(folder, inputs[0]))) return homedir();
  return inputs.length === 1 ? dirname(inputs[0]) : dirname(dirname(inputs[0]));
}
