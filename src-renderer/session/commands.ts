// What the menus, buttons and keys do.

import type { Command } from '../../src-main/protocol/commands.ts';
import { api, bridge } from '../bridge/api.ts';
import { player } from '../clip/player.svelte.ts';
import { camera } from '../viewer/camera.svelte.ts';
import { type Mode, view } from '../viewer/view.svelte.ts';
import { dialogs } from './dialogs.svelte.ts';
import { addFrames, chooseAndOpen, mayLeave, openProject, saveProject } from './documents.ts';
import { startRun } from './runs.ts';
import { session } from './session.svelte.ts';
import { checkFields, commitTyping, isTyping } from './typing.ts';

interface Action {
  readonly label: string;
  /** With Ctrl, or ⌘ on a Mac. */
  readonly key?: string;
  enabled?(): boolean;
  run(): unknown;
}

const isOpen = (): boolean => session.state.inputs.length > 0;
const hasStack = (): boolean => session.state.stack !== null;
const hasPicture = (): boolean => hasStack() || player.clip !== null;
const canSave = (): boolean => (hasStack() || session.state.run !== null) && !session.busy;
const canStart = (): boolean => isOpen() && !session.busy && (hasStack() || !session.state.fault);
const status = (): string | undefined => session.state.run?.status;

function show(label: string, key: string, mode: Mode): Action {
  return { label, key, enabled: () => view.offers(mode), run: () => view.show(mode) };
}

function openDialog(name: typeof dialogs.open): void {
  dialogs.open = name;
}

export const actions: Readonly<Record<Command, Action>> = {
  open: { label: 'Open files…', key: 'O', run: () => chooseAndOpen({ title: 'Open frames', pick: 'files' }) },
  'open-folder': {
    label: 'Open folder…',
    key: 'Shift+O',
    run: () => chooseAndOpen({ title: 'Open a folder of frames', pick: 'folder' }),
  },
  'open-project': { label: bridge.host === 'desktop' ? 'Open project…' : 'Open by path…', run: openProject },
  example: { label: 'Try an example', run: async () => (await mayLeave()) && api.openExample({ name: 'Star atlas' }) },
  'add-frames': { label: 'Add frames…', enabled: () => hasStack() && !session.busy, run: addFrames },
  queue: { label: 'Queue…', run: () => openDialog('queue') },
  undo: { label: 'Undo', key: 'Z', enabled: () => session.state.canUndo && !session.busy, run: () => api.undo() },
  redo: { label: 'Redo', key: 'Shift+Z', enabled: () => session.state.canRedo && !session.busy, run: () => api.redo() },
  save: { label: 'Save project', key: 'S', enabled: canSave, run: () => saveProject(false) },
  'save-as': { label: 'Save project as…', key: 'Shift+S', enabled: canSave, run: () => saveProject(true) },
  export: {
    label: 'Export…',
    key: 'E',
    enabled: () => (player.clip ? !session.busy : canSave() && Boolean(session.state.run?.report)),
    run: () => openDialog(player.clip ? 'export-clip' : 'export'),
  },
  close: {
    label: 'Close',
    // A browser keeps these keys for itself.
    key: bridge.host === 'desktop' ? 'W' : undefined,
    enabled: isOpen,
    run: async () => (await mayLeave()) && api.close(),
  },
  start: { label: 'Start', key: 'Enter', enabled: canStart, run: startRun },
  'every-frame': {
    label: 'Every frame…',
    key: 'Shift+Enter',
    enabled: () => isOpen() && !session.busy,
    run: () => checkFields().then(() => openDialog('every-frame')),
  },
  'pause-or-resume': {
    label: 'Pause or resume',
    key: 'P',
    enabled: () => status() === 'running' || status() === 'stepping' || status() === 'paused',
    run: () => api.control({ action: status() === 'paused' ? 'resume' : 'pause' }),
  },
  step: { label: 'One sweep', enabled: () => status() === 'paused', run: () => api.control({ action: 'step' }) },
  stop: {
    label: 'Stop',
    key: '.',
    enabled: () => session.busy && status() !== 'stopping' && session.state.clip?.status !== 'stopping',
    run: () => api.control({ action: 'stop' }),
  },
  'more-samples': {
    label: 'More samples',
    enabled: () => !session.busy && Boolean(session.state.run?.hasSampler),
    run: () => api.addSamples(),
  },
  'show-result': show('Result', '1', 'result'),
  'show-uncertainty': show('Uncertainty', '2', 'uncertainty'),
  'show-draws': show('Draws', '3', 'draws'),
  'show-residual': show('Residual', '4', 'residual'),
  'show-motion': show('Motion', '5', 'motion'),
  'show-support': show('Support', '6', 'support'),
  'zoom-in': { label: 'Zoom in', key: '=', enabled: hasPicture, run: () => camera.zoomBy(Math.SQRT2) },
  'zoom-out': { label: 'Zoom out', key: '-', enabled: hasPicture, run: () => camera.zoomBy(Math.SQRT1_2) },
  'zoom-fit': { label: 'Fit', key: '0', enabled: hasPicture, run: () => camera.fit() },
  'zoom-actual': { label: 'Actual size', enabled: hasPicture, run: () => camera.zoomTo(view.actualZoom) },
  shortcuts: { label: 'Keyboard shortcuts', run: () => openDialog('shortcuts') },
};

export function isEnabled(command: Command): boolean {
  return actions[command].enabled?.() ?? true;
}

export function perform(command: Command): void {
  if (!isEnabled(command) || dialogs.open || dialogs.question || session.state.incoming !== null) return;
  // A setting that is still being typed takes effect first.
  commitTyping();
  void session.attempt(Promise.resolve(actions[command].run()));
}

export function shortcutText(command: Command): string {
  const { key } = actions[command];
  if (!key) return '';
  return navigator.platform.startsWith('Mac') ? `⌘${key.replace('Shift+', '⇧')}` : `Ctrl+${key}`;
}

/** Runs a key's command. On the desktop, the native menu has the keys that go with Ctrl, but for Undo's. */
export function handleKey(event: KeyboardEvent): void {
  if (event.key === '?' && !(event.target instanceof HTMLInputElement)) perform('shortcuts');
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
  const pressed = `${event.shiftKey ? 'shift+' : ''}${event.key.toLowerCase()}`;
  const command = (Object.keys(actions) as Command[]).find((name) => actions[name].key?.toLowerCase() === pressed);
  const retraces = command === 'undo' || command === 'redo';
  // Text that is being typed has the browser's own undo.
  if (!command || (retraces ? isTyping() : bridge.host === 'desktop')) return;
  event.preventDefault();
  perform(command);
}
