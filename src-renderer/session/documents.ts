// Opening, saving and closing, with the questions that go with them.

import type { OpenRequest } from '../../src-main/api/host.ts';
import { api, bridge } from '../bridge/api.ts';
import { unsavedClipText } from '../clip/clip-text.ts';
import { dialogs } from './dialogs.svelte.ts';
import { fileName } from './format.ts';
import { session } from './session.svelte.ts';

const SAVE = 'Save project';

/** A browser cannot name a place on the machine that serves it, so the user types one. */
async function askForPath(title: string, text: string, action: string, value: string = ''): Promise<string | null> {
  const answer = await dialogs.ask({
    title,
    text,
    answers: [action],
    suggested: action,
    field: { label: 'Path', value },
  });
  return answer?.text.trim() || null;
}

/** Resolves with whether the project was saved. */
export async function saveProject(anew: boolean): Promise<boolean> {
  const known = anew ? null : session.state.projectPath;
  if (known) return (await api.saveProject({ path: known, replace: true })) === 'saved';
  if (bridge.host === 'desktop') return (await api.saveProject({ path: null, replace: true })) === 'saved';

  const text = 'The project and its results are saved on the computer that runs Resolvent.';
  const path = await askForPath('Save project', text, 'Save', await api.suggestProjectPath());
  if (!path) return false;
  if ((await api.saveProject({ path, replace: false })) === 'saved') return true;
  const question = { title: 'Replace the project?', text: `${fileName(path)} already exists.`, answers: ['Replace'] };
  return (await dialogs.ask(question)) !== null && (await api.saveProject({ path, replace: true })) === 'saved';
}

/** Resolves with whether the open document may go. */
export async function mayLeave(): Promise<boolean> {
  // Edits that are still on their way count too.
  const { unsavedClip, unsavedText } = await api.standing();
  const { clip, stack, run } = session.state;
  if (clip && unsavedClip) {
    const text = `${unsavedClipText(clip)} A project does not hold it, so it would be lost.`;
    if (!(await dialogs.ask({ title: 'Discard this clip?', text, answers: ['Discard'] }))) return false;
  }
  if (!unsavedText) return true;
  const stops = session.busy && run ? ' Saving stops the run, and keeps what it has so far.' : '';
  const answer = await dialogs.ask({
    title: 'Keep your work?',
    text: unsavedText + stops,
    ...(stack || run ? { answers: ['Discard', SAVE], suggested: SAVE } : { answers: ['Discard'] }),
  });
  return answer !== null && (answer.choice !== SAVE || (await saveProject(false)));
}

export async function openPaths(paths: readonly string[]): Promise<void> {
  if (paths.length > 0 && (await mayLeave())) await api.open({ paths: [...paths] });
}

export function choosePaths(request: OpenRequest): Promise<string[]> {
  return bridge.choosePaths(request).finally(() => {
    dialogs.receiving = false;
  });
}

export async function chooseAndOpen(request: OpenRequest): Promise<void> {
  await openPaths(await choosePaths(request));
}

export async function openProject(): Promise<void> {
  if (bridge.host === 'desktop') {
    const kind = { name: 'Resolvent project', extensions: ['resolvent'] };
    return chooseAndOpen({ title: 'Open project', pick: 'file', kind });
  }
  const text = 'A project, a folder of frames or a video on the computer that runs Resolvent. Nothing is uploaded.';
  const path = await askForPath('Open by path', text, 'Open');
  return openPaths(path ? [path] : []);
}

export async function addFrames(): Promise<void> {
  const paths = await choosePaths({ title: 'Add frames', pick: 'files' });
  if (paths.length > 0) await api.addFrames({ paths });
}
