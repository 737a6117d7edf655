// Starting runs and clips, and going back to earlier runs.

import { InputError } from '../../src-core/numeric/input-error.ts';
import type { ClipOptions } from '../protocol/clip.ts';
import { runsThat } from '../protocol/run-names.ts';
import { withSettings } from './job-edits.ts';
import { allRuns } from './standing.ts';
import type { Workspace } from './workspace.ts';

/** `refusals` is how many the user had been shown. An edit that was taken back since is one that they meant to run. */
export async function start(workspace: Workspace, refusals?: number): Promise<void> {
  const { state } = workspace.store;
  if (state.incoming !== null || (refusals !== undefined && refusals !== state.refusals)) return;
  workspace.store.change({ refusal: null });
  const retried = state.fault ? workspace.edit({}, { readsAgain: true }) : undefined;
  const { turn } = workspace;
  await retried;
  await (await workspace.engine()).start(turn);
}

/** Shows another run, with the frames and settings that made it. */
export async function showRun(workspace: Workspace, id: number): Promise<void> {
  const wanted = allRuns(workspace.store.state).find((run) => run.id === id);
  if (!wanted) throw new InputError(`Run ${id} is no longer there.`);
  await workspace.edit(wanted.job);
  await (await workspace.engine()).showRun(id);
}

/** Makes a run for each channel. Stopping one ends them all. */
export async function runChannels(workspace: Workspace, count: number): Promise<void> {
  const { store, document } = workspace;
  workspace.checkIdle();
  await store.series(async () => {
    for (let channel = 1; channel <= count && document === workspace.document; channel++) {
      const { stack, alignment, settings, runsAtRisk } = store.state;
      if (channel > 1 && runsAtRisk.length > 0) {
        const risk = `${runsThat(runsAtRisk, 'would', 'would')} have to make room for it`;
        throw new InputError(`Channel ${channel} was not begun. ${risk}: export what you need, and go on from there.`);
      }
      // The first channel's reference serves them all, so that their results lie over one another.
      const reference = channel > 1 && alignment ? stack?.frames[alignment.reference].number : settings.reference;
      document.edit({ ...document.job, settings: { ...settings, channel, reference } });
      const handed = workspace.handOver();
      const { turn } = workspace;
      await handed;
      if (!(await (await workspace.engine()).runToEnd(turn))) return;
    }
  });
}

async function readyForClip(workspace: Workspace): ReturnType<Workspace['engine']> {
  workspace.checkIdle();
  return workspace.engine().catch(async () => {
    await workspace.handOver();
    return workspace.engine();
  });
}

export async function startClip(workspace: Workspace, options: ClipOptions): Promise<void> {
  // Refuses a range that the settings would.
  withSettings(workspace.store.state, { frames: options.range });
  const { document } = workspace;
  const engine = await readyForClip(workspace);
  // A clip goes by numbers, which all channels share, and which move when files are added.
  if (document.job.choices.excluded.length > 0) await engine.settle();
  const [{ job }, { stack }] = [document, workspace.store.state];
  const numbers = new Map(
    [...(stack?.frames ?? []), ...(stack?.leftOut ?? [])].map(({ name, number }) => [name, number]),
  );
  const excluded = job.choices.excluded.map((frame) => ({ ...frame, number: numbers.get(frame.name) ?? frame.number }));
  await engine.startClip(++document.lastClip, { ...job, choices: { ...job.choices, excluded } }, options);
}

export async function resumeClip(workspace: Workspace): Promise<void> {
  await (await readyForClip(workspace)).resumeClip();
}
