import { type BrowserWindow, dialog, type FileFilter, type OpenDialogOptions } from 'electron';
import type { FileKind, OpenRequest } from '../api/host.ts';

const PROPERTIES: Readonly<Record<OpenRequest['pick'], OpenDialogOptions['properties']>> = {
  files: ['openFile', 'multiSelections'],
  file: ['openFile'],
  folder: ['openDirectory'],
};

function filterFor({ name, extensions }: FileKind): FileFilter {
  return { name, extensions: [...extensions] };
}

export async function choosePaths(window: BrowserWindow, { title, pick, kind }: OpenRequest): Promise<string[]> {
  const filters = kind && [filterFor(kind), { name: 'All files', extensions: ['*'] }];
  const { canceled, filePaths } = await dialog.showOpenDialog(window, {
    title,
    properties: PROPERTIES[pick],
    ...(filters && { filters }),
  });
  return canceled ? [] : filePaths;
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
  return canceled ? null : filePath;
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
