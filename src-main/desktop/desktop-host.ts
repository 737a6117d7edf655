import { app, type BrowserWindow } from 'electron';
import type { Host } from '../api/host.ts';
import { Channel } from './channels.ts';
import { chooseExportFolder, chooseSavePath } from './dialogs.ts';
import { startUtilityEngine } from './utility-engine.ts';

const NO_PROGRESS = -1;

export function createDesktopHost(window: BrowserWindow): Host {
  let recentPath: string | null = null;
  // The engine can still speak while the application quits, and a destroyed window throws when it is touched.
  const whileOpen =
    <Input>(action: (input: Input) => void) =>
    (input: Input): void => {
      if (!window.isDestroyed() && !window.webContents.isDestroyed()) action(input);
    };
  return {
    preferencesFolder: app.getPath('userData'),
    startEngine: startUtilityEngine,
    emit: whileOpen((event) => window.webContents.send(Channel.event, event)),
    chooseSavePath: (suggestedPath, kind) => chooseSavePath(window, suggestedPath, kind),
    chooseExportFolder: (suggestedFolder) => chooseExportFolder(window, suggestedFolder),
    // The files are already where the user wanted them.
    deliver: async () => undefined,
    showProgress: whileOpen((fraction) => window.setProgressBar(fraction ?? NO_PROGRESS)),
    showDocument: whileOpen(({ name, projectPath, unsaved }) => {
      if (process.platform === 'darwin') {
        window.setTitle(name ?? 'Resolvent');
        window.setRepresentedFilename(projectPath ?? '');
        window.setDocumentEdited(unsaved);
      } else window.setTitle(name === null ? 'Resolvent' : `${unsaved ? '• ' : ''}${name} – Resolvent`);
      if (projectPath && projectPath !== recentPath) app.addRecentDocument(projectPath);
      recentPath = projectPath;
    }),
  };
}
