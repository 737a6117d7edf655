import { fileURLToPath } from 'node:url';
import { app, BrowserWindow, dialog, nativeTheme } from 'electron';
import { WINDOW_URL } from './security.ts';
import { unpackedPath } from './unpacked.ts';

export const ICON_PATH: string = unpackedPath('icon.png');

/** The one window, hidden until its page has been painted. */
export function createWindow(): BrowserWindow {
  const window = new BrowserWindow({
    name: 'main',
    windowStatePersistence: true,
    title: 'Resolvent',
    icon: ICON_PATH,
    width: 1360,
    height: 860,
    minWidth: 900,
    minHeight: 600,
    show: false,
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#17181b' : '#f5f5f6',
    webPreferences: {
      preload: fileURLToPath(new URL('./preload.cjs', import.meta.url)),
      contextIsolation: true,
      sandbox: true,
      nodeIntegration: false,
      webviewTag: false,
      spellcheck: false,
      devTools: !app.isPackaged,
    },
  });
  // Under Wayland a hidden window may never be painted, so the end of loading counts too.
  const painted = new Promise<void>((resolve) => {
    window.once('ready-to-show', () => resolve());
    window.webContents.once('did-finish-load', () => resolve());
  });
  void painted.then(() => window.isDestroyed() || window.show());
  // The title names the document, which the main process knows.
  window.on('page-title-updated', (event) => event.preventDefault());
  return window;
}

/** Keeps the page from holding the window open, and brings it back if its process dies. */
export function watchPage(window: BrowserWindow): void {
  // The page's own guard is for a browser. Here it would keep the window open without a word.
  window.webContents.on('will-prevent-unload', (event) => event.preventDefault());
  window.webContents.on('render-process-gone', async (_, { reason }) => {
    if (reason === 'clean-exit' || window.isDestroyed()) return;
    const { response } = await dialog.showMessageBox(window, {
      type: 'error',
      message: 'The window stopped working.',
      detail: 'Your frames, settings and result are safe.',
      buttons: ['Reload the Window', 'Quit'],
      cancelId: 0,
    });
    if (response === 0) await window.loadURL(WINDOW_URL);
    else window.close();
  });
}
