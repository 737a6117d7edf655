import { type BrowserWindow, type IpcMainInvokeEvent, ipcMain } from 'electron';
import * as z from 'zod';
import type { Application } from '../api/host.ts';
import { Channel } from './channels.ts';
import { choosePaths, startingFolder } from './dialogs.ts';
import { WINDOW_URL } from './security.ts';

const openRequest = z.strictObject({
  title: z.string().max(200),
  pick: z.enum(['files', 'file', 'folder']),
  kind: z.strictObject({ name: z.string().max(200), extensions: z.array(z.string().regex(/^\w+$/)) }).optional(),
});

function isOwnPage(window: BrowserWindow, { sender, senderFrame }: IpcMainInvokeEvent): boolean {
  if (window.isDestroyed() || sender !== window.webContents) return false;
  return senderFrame?.parent === null && senderFrame.url.startsWith(WINDOW_URL);
}

/** Answers the window's page, and nothing else. Resolves when the page first listens for events. */
export function answerMessages(window: BrowserWindow, application: Application): Promise<void> {
  const answer = (channel: string, handler: (...input: unknown[]) => unknown): void =>
    ipcMain.handle(channel, (event, ...input) => {
      if (!isOwnPage(window, event)) throw new Error('Resolvent answers only to its own page.');
      return handler(...input);
    });
  answer(Channel.call, (name, input) => application.dispatch(name, input));
  answer(Channel.choosePaths, async (request) =>
    choosePaths(window, openRequest.parse(request), startingFolder(application.state)),
  );
  return new Promise((resolve) => answer(Channel.listening, () => resolve()));
}
