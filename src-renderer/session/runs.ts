// Starting runs, with the question that goes before one that would push out a result.

import type { RunSummary } from '../../src-main/protocol/state.ts';
import { api } from '../bridge/api.ts';
import { dialogs } from './dialogs.svelte.ts';
import { session } from './session.svelte.ts';
import { checkFields } from './typing.ts';

/** From the newest. */
export function allRuns(): RunSummary[] {
  const { run, earlier } = session.state;
  return [...(run ? [run] : []), ...earlier].sort((one, other) => other.id - one.id);
}

async function mayStart(): Promise<boolean> {
  await checkFields();
  const { runsAtRisk: lost, projectPath } = session.state;
  if (lost.length === 0) return true;
  const [runs, them] = lost.length > 1 ? ['runs', 'them'] : ['run', 'it'];
  const fate = projectPath ? `from the window, and from the project when that is next saved` : 'for good';
  const text = `There is no room for another run beside ${runs} ${new Intl.ListFormat('en-GB').format(lost.map(String))}. Unless you export ${them} first, you lose ${them} ${fate}.`;
  return (await dialogs.ask({ title: 'Replace this result?', text, answers: ['Replace'] })) !== null;
}

export async function startRun(): Promise<void> {
  const { refusals } = session.state;
  if (await mayStart()) await api.start({ refusals });
}

export async function runAllChannels(): Promise<void> {
  if (await mayStart()) await api.runChannels({ count: session.state.channels });
}
