// Electron's main process. It holds the window and the handlers; the engine has a process of its own.

import { mkdirSync, mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { app, dialog } from 'electron';
import { createApplication } from '../api/application.ts';
import { preferencesFolder } from '../preferences-folder.ts';
import { createDesktopHost } from './desktop-host.ts';
import { installMenu } from './menu.ts';
import { answerMessages } from './messages.ts';
import { gatherOpenedPaths, pathsInArguments } from './opened-paths.ts';
import { guardQuit } from './quit-guard.ts';
import { secureApplication, secureSession, WINDOW_URL } from './security.ts';
import { runSelfTest } from './self-test.ts';
import { createWindow, watchPage } from './window.ts';

/** The installer's `appId`. Windows joins a window to its shortcut, and to its recent files, by it. */
const APPLICATION_ID = 'app.resolvent.desktop';

async function runApplication(): Promise<void> {
  const onOpenedPaths = gatherOpenedPaths();
  await app.whenReady();
  secureSession();
  const window = createWindow();
  const application = createApplication(createDesktopHost(window));
  const listening = answerMessages(window, application);
  installMenu((command) => application.command(command));
  guardQuit(window, application);
  watchPage(window);

  app.on('second-instance', () => {
    if (window.isDestroyed()) return;
    if (window.isMinimized()) window.restore();
    window.focus();
  });
  app.on('window-all-closed', () => app.quit());
  app.on('will-quit', (event) => {
    event.preventDefault();
    application.shutdown().finally(() => app.exit(0));
  });

  await window.loadURL(WINDOW_URL).catch((error: unknown) => {
    // Closing the window while it loads is no failure.
    if (!window.isDestroyed()) throw error;
  });
  await listening;
  onOpenedPaths((paths) => application.open(paths));
}

async function testAndExit(folder: string): Promise<void> {
  const status = await runSelfTest(folder);
  // Windows keeps Chromium's files locked until the exit.
  await rm(folder, { recursive: true, force: true }).catch(() => undefined);
  app.exit(status);
}

function fail(error: unknown): void {
  dialog.showErrorBox('Resolvent could not start', String(error));
  app.exit(1);
}

// Electron becomes ready only once this module has run to its end, so nothing here may be awaited.
const isSelfTest = process.argv.includes('--self-test');
const userData = isSelfTest ? mkdtempSync(join(tmpdir(), 'resolvent-self-test-')) : preferencesFolder();
mkdirSync(userData, { recursive: true });
app.setPath('userData', userData);
if (process.platform === 'win32') app.setAppUserModelId(APPLICATION_ID);
secureApplication();

if (isSelfTest) void testAndExit(userData);
else if (app.requestSingleInstanceLock({ paths: pathsInArguments() })) runApplication().catch(fail);
else app.quit();
