import { type BrowserWindow, dialog } from 'electron';
import type { Application } from '../api/host.ts';

const CANCEL = 'Cancel';
const SAVE = 'Save Project…';

/** The page plays no part: it may be busy with a dialog of its own, or dead. */
async function save(window: BrowserWindow, application: Application): Promise<boolean> {
  const reply = await application.dispatch('saveProject', { path: application.state.projectPath, replace: true });
  if (reply.kind === 'error' && !window.isDestroyed()) {
    await dialog.showMessageBox(window, {
      type: 'error',
      message: 'The project was not saved.',
      detail: reply.message,
    });
  }
  return reply.kind === 'value' && reply.value === 'saved';
}

/** The first button is the one that Enter presses, so it must lose nothing. */
function ask(window: BrowserWindow, message: string, detail: string, buttons: string[]): string {
  const options = { message, detail, buttons, defaultId: 0, cancelId: buttons.indexOf(CANCEL), noLink: true };
  return buttons[dialog.showMessageBoxSync(window, { type: 'warning', ...options })] ?? CANCEL;
}

/** A project holds neither the queue nor a clip, so each has a question of its own. */
function decide(window: BrowserWindow, { state }: Application): 'quit' | 'save' | 'stay' {
  const { queue, unsavedClip, unsavedText, busy } = state;
  const stays = (message: string, detail: string, quit: string): boolean =>
    ask(window, message, detail, [CANCEL, quit]) === CANCEL;
  const hasQueue = queue.some(({ status }) => status === 'waiting' || status === 'running');
  if (hasQueue && stays('Quit before the queue has ended?', 'Its other stacks will not be done.', 'Quit Anyway'))
    return 'stay';
  const ofClip = 'Its frames will be lost. A project does not hold a clip.';
  if (unsavedClip && stays('Quit without exporting the clip?', ofClip, 'Quit Without Exporting')) return 'stay';
  if (!unsavedText) return 'quit';
  const detail = busy ? `${unsavedText} Saving stops a run, and keeps what it has so far.` : unsavedText;
  const answer = ask(window, 'Quit without saving your work?', detail, [SAVE, CANCEL, 'Quit Without Saving']);
  return answer === SAVE ? 'save' : answer === CANCEL ? 'stay' : 'quit';
}

/** Asks before closing the window would lose work. */
export function guardQuit(window: BrowserWindow, application: Application): void {
  let phase: 'open' | 'saving' | 'saved' = 'open';
  window.on('close', async (event) => {
    const decision = phase === 'open' ? decide(window, application) : phase === 'saved' ? 'quit' : 'stay';
    if (decision !== 'quit') event.preventDefault();
    if (decision !== 'save') return;
    phase = 'saving';
    phase = (await save(window, application)) ? 'saved' : 'open';
    if (phase === 'saved' && !window.isDestroyed()) window.close();
  });
}
