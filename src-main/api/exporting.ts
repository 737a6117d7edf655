// The files that leave the window: results, clips, shifts and profiles.

import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { micrometresAlong } from '../../src-core/image/scale-bar.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { Written } from '../engine/session/files.ts';
import { writeAtomically } from '../formats/atomic-file.ts';
import { csvText } from '../formats/csv.ts';
import type { ClipExportRequest, ClipSummary } from '../protocol/clip.ts';
import type { ExportRequest, ProfileRequest } from '../protocol/requests.ts';
import type { RunSummary } from '../protocol/state.ts';
import { homeFolder, stemOf } from './places.ts';
import type { Workspace } from './workspace.ts';

export interface Exported {
  readonly written: boolean;
  readonly existing: string[];
}

/**
 * If some of the files exist, it only names them. Replacing then writes to the same folder without asking again.
 * `kept` is the work that the files make safe.
 */
async function exportFiles(
  workspace: Workspace,
  replace: boolean,
  kept: RunSummary | ClipSummary | null,
  write: (folder: string) => Promise<Written>,
): Promise<Exported> {
  const { host, store, document } = workspace;
  const last = document.exportFolder;
  const folder = replace ? last : await host.chooseExportFolder(last ?? homeFolder(workspace));
  if (!folder || document !== workspace.document) return { written: false, existing: [] };
  document.exportFolder = folder;
  const { written, existing } = await write(folder);
  if (written.length === 0) return { written: false, existing };
  void host.deliver(written);
  if (kept) document.markExported(kept);
  const text = `Exported ${written.length === 1 ? basename(written[0]) : `${written.length} files`}`;
  store.change({ notice: { tone: 'done', text } });
  return { written: true, existing };
}

export function exportResult(workspace: Workspace, request: ExportRequest, replace: boolean): Promise<Exported> {
  const kept = request.mean || request.shown ? workspace.store.state.run : null;
  return exportFiles(workspace, replace, kept, (folder) =>
    workspace.write((engine) => engine.writeExport(request, folder, replace)),
  );
}

export function exportClip(workspace: Workspace, request: ClipExportRequest, replace: boolean): Promise<Exported> {
  const kept = request.video || request.data ? workspace.store.state.clip : null;
  return exportFiles(workspace, replace, kept, async (folder) =>
    (await workspace.engine()).exportClip(request, folder, replace),
  );
}

export async function exportShifts(workspace: Workspace): Promise<void> {
  const { host, store } = workspace;
  await (await workspace.engine()).settle();
  const [{ stack, alignment }, { job }] = [store.state, workspace.document];
  if (!stack || !alignment) throw new InputError('The frames have not been registered yet.');
  const suggested = join(homeFolder(workspace), `${stemOf(workspace)}-shifts.csv`);
  const path = await host.chooseSavePath(suggested, { name: 'Shifts', extensions: ['csv'] });
  if (!path) return;
  const used = alignment.frames.flatMap(({ used, whole, anchor }, index) =>
    used ? { name: stack.frames[index].name, motion: { whole, anchor } } : [],
  );
  await workspace.write((engine) => engine.writeShifts(path, job, used, stack.frames[alignment.reference].name));
  void host.deliver([path]);
}

export async function exportProfile(workspace: Workspace, request: ProfileRequest): Promise<void> {
  const { host, store } = workspace;
  const points = await (await workspace.engine()).profile(request);
  const suggested = join(homedir(), `${stemOf(workspace)}-profile.csv`);
  const path = await host.chooseSavePath(suggested, { name: 'Line profile', extensions: ['csv'] });
  if (!path) return;
  const unit = micrometresAlong(store.state.pixelSize, request);
  const headings = ['distance_px', ...(unit ? ['distance_um'] : []), 'mean', 'std', 'frame'];
  const rows = points.map(({ distance, mean, std, frame }) =>
    [distance, ...(unit ? [distance * unit] : []), mean, std, frame].map(
      (value) => value && Number(value.toPrecision(7)),
    ),
  );
  await writeAtomically(path, csvText([headings, ...rows]));
  void host.deliver([path]);
}
