import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, extname } from 'node:path';
import { type BrowserWindow, dialog, type FileFilter, type OpenDialogOptions } from 'electron';
import type { FileKind, OpenRequest } from '../api/host.ts';
import type { WindowState } from '../protocol/state.ts';

const PROPERTIES: Readonly<Record<OpenRequest['pick'], OpenDialogOptions['properties']>> = {
  files: ['openFile', 'multiSelections'],
  file: ['openFile'],
  folder: ['openDirectory'],
};

function filterFor({ name, extensions }: FileKind): FileFilter {
  return { name, extensions: [...extensions] };
}

/** Where the user last chose something. */
let lastFolder: string | undefined;

/** Left to itself, an open dialog would start in Downloads every time. */
export function startingFolder({ projectPath, recent }: WindowState): string {
  const folders = [lastFolder, ...[projectPath, ...recent].map((project) => project && dirname(project))];
  return folders.find((folder) => folder && existsSync(folder)) ?? homedir();
}

export async function choosePaths(
  window: BrowserWindow,
  { title, pick, kind }: OpenRequest,
  defaultPath: string,
): Promise<string[]> {
  const filters = kind && [filterFor(kind), { name: 'All files', extensions: ['*'] }];
  const { canceled, filePaths } = await dialog.showOpenDialog(window, {
    title,
    defaultPath,
    properties: PROPERTIES[pick],
    ...(filters && { filters }),
  });
  if (canceled) return [];
  lastFolder = dirname(filePaths[0]);
  return filePaths;
}

async function mayReplace(window: BrowserWindow, path: string): Promise<boolean> {
  const buttons = ['Cancel', 'Replace'];
  const [cancel, replace] = buttons.keys();
  const { response } = await dialog.showMessageBox(window, {
    type: 'warning',
    message: `${basename(path)} already exists. Replace it?`,
    buttons,
    defaultId: cancel,
    cancelId: cancel,
    noLink: true,
  });
  return response === replace;
}

export async function chooseSavePath(
  window: BrowserWindow,
  defaultPath: string,
  kind: FileKind,
): Promise<string | null> {
  const { canceled, filePath } = await dialog.showSaveDialog(window, {
    defaultPath,
    filters: [filterFor(kind)],
    properties: ['createDirectory', 'showOverwriteConfirmation'],
  });
  if (canceled) return null;
  if (kind.extensions.includes(extname(filePath).slice(1).toLowerCase())) return filePath;
  // Linux's dialog adds no extension, and so has not asked about the file that will be written.
  const path = `${filePath}.${kind.extensions[0]}`;
  return !existsSync(path) || (await mayReplace(window, path)) ? path : chooseSavePath(window, path, kind);
}

export async function chooseExportFolder(window: BrowserWindow, defaultPath: string): Promise<string | null> {
  const { canceled, filePaths } = await dialog.showOpenDialog(window, {
    title: 'Export to a Folder',
    buttonLabel: 'Export Here',
    defaultPath,
    properties: ['openDirectory', 'createDirectory'],
  });
  return canceled ? null : filePaths[0];
}
