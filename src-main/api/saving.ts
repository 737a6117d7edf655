import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isProjectPath, PROJECT_EXTENSION } from '../project/project-path.ts';
import { homeFolder, scratchFolders, stemOf } from './places.ts';
import { absolutePath } from './typed-path.ts';
import type { Workspace } from './workspace.ts';

const POLL_MS = 25;

export function suggestProjectPath(workspace: Workspace): string {
  return workspace.document.project?.path ?? join(homeFolder(workspace), `${stemOf(workspace)}.${PROJECT_EXTENSION}`);
}

async function writeProject(workspace: Workspace, path: string): Promise<void> {
  const { store, preferences } = workspace;
  const engine = await workspace.engine();
  if (store.state.busy) await engine.control('stop');
  while (store.state.busy) await sleep(POLL_MS);
  // Typed shifts are stored as they count from the reference that there will be.
  if (store.state.choices.motion.length > 0) await engine.settle();
  const { stack, alignment } = store.state;
  const name = stack?.name ?? stemOf(workspace);
  const reference = alignment ? stack?.frames[alignment.reference].name : undefined;
  const copyFrom = scratchFolders(workspace);
  await workspace.write(async (engine, document) => {
    const { job, presentation } = document;
    const project = { ...job, name, presentation, reference };
    const saved = await engine.saveProject(path, project, { copyFrom, copies: document.project?.copies });
    document.markSaved({ job, presentation }, { ...saved, path });
  });
  const without = store.state.unsavedClip ? ', without the clip. Export that to keep it.' : '';
  const notice = { tone: 'done', text: `Saved ${basename(path)}${without}` } as const;
  store.change({ recent: preferences.rememberProject(path), notice });
}

/** Without a path, the host asks for one. A run that is under way is stopped, and saved with what it has. */
export async function saveProject(
  workspace: Workspace,
  typed: string | null,
  replace: boolean,
): Promise<'saved' | 'cancelled' | 'exists'> {
  const { host, document } = workspace;
  await workspace.engine();
  const kind = { name: 'Resolvent project', extensions: [PROJECT_EXTENSION] };
  const chosen = typed ? absolutePath(typed) : await host.chooseSavePath(suggestProjectPath(workspace), kind);
  if (!chosen || document !== workspace.document) return 'cancelled';
  const path = isProjectPath(chosen) ? chosen : `${chosen}.${PROJECT_EXTENSION}`;
  // A dialog has asked about the name that it gave, and about no other.
  const mayReplace = path === document.project?.path || (replace && (typed !== null || path === chosen));
  if (!mayReplace && existsSync(path)) return 'exists';
  await writeProject(workspace, path);
  return 'saved';
}
