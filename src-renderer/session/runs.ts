// Starting runs, with the question that goes before one that would push out a result.

import type { RunSummary } from '../../src-main/protocol/state.ts';
import { api } from '../bridge/api.ts';
import { dialogs } from './dialogs.svelte.ts';
import { unsavedText } from './format.ts';
import { session } from './session.svelte.ts';

/** From the newest. */
export function allRuns(): RunSummary[] {
  const { run, earlier } = session.state;
  return [...(run ? [run] : []), ...earlier].sort((one, other) => other.id - one.id);
}

async function mayPushOut(): Promise<boolean> {
  const lost = session.state.runsAtRisk;
  if (lost.length === 0) return true;
  const text = `${unsavedText(lost)} There is no room for it beside another run.`;
  return (await dialogs.ask({ title: 'Replace this result?', text, answers: ['Replace'] })) !== null;
}

export async function startRun(): Promise<void> {
  if (await mayPushOut()) await api.start();
}

export async function runAllChannels(): Promise<void> {
  if (await mayPushOut()) await api.runChannels({ count: session.state.channels });
}
