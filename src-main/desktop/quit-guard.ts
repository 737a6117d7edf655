import { type BrowserWindow, dialog } from 'electron';
import type { Application } from '../api/host.ts';
import type { WindowState } from '../protocol/state.ts';

/** The page plays no part: it may be busy with a dialog of its own, or dead. */
async function save(window: BrowserWindow, application: Application): Promise<boolean> {
  const state = await application.dispatch('state', {});
  const path = state.kind === 'value' ? (state.value as WindowState).projectPath : null;
  const reply = await application.dispatch('saveProject', { path, replace: true });
  if (reply.kind === 'error' && !window.isDestroyed()) {
    await dialog.showMessageBox(window, {
      type: 'error',
      message: 'The project was not saved.',
      detail: reply.message,
    });
  }
  return reply.kind === 'value' && reply.value === 'saved';
}

function mayLoseClip(window: BrowserWindow): boolean {
  const buttons = ['Cancel', 'Quit Without Exporting'];
  const [cancel, discard] = buttons.keys();
  const answer = dialog.showMessageBoxSync(window, {
    type: 'warning',
    message: 'Quit without exporting the clip?',
    detail: 'Its frames will be lost, with any other result that is not saved. A project does not hold a clip.',
    buttons,
    defaultId: cancel,
    cancelId: cancel,
    noLink: true,
  });
  return answer === discard;
}

/** Asks before closing the window would lose a result. */
export function guardQuit(window: BrowserWindow, application: Application): void {
  let isSaving = false;
  window.on('close', async (event) => {
    if (isSaving) return event.preventDefault();
    if (!application.hasUnsavedResults()) return;
    if (application.hasUnsavedClip()) return mayLoseClip(window) ? undefined : event.preventDefault();
    const buttons = ['Save Project…', 'Cancel', 'Quit Without Saving'];
    const [keep, cancel, discard] = buttons.keys();
    const answer = dialog.showMessageBoxSync(window, {
      type: 'warning',
      message: 'Quit without saving the result?',
      detail: 'It has been neither exported nor saved in a project. Saving stops a run, and keeps what it has so far.',
      buttons,
      defaultId: keep,
      cancelId: cancel,
      noLink: true,
    });
    if (answer !== discard) event.preventDefault();
    if (answer !== keep) return;
    isSaving = true;
    const saved = await save(window, application);
    isSaving = false;
    if (saved && !window.isDestroyed()) window.close();
  });
}
