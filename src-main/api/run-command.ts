// "Copy as command": the command lines for the run on show, and for pictures of it.

import { createHash } from 'node:crypto';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { resolveSettings, type Settings } from '../../src-core/settings/settings.ts';
import { isSameRecipe, signatureOf } from '../project/recipe.ts';
import { isInside, mapRecipePaths } from '../project/stored-paths.ts';
import { commandText, type PictureCommand } from '../protocol/command-text.ts';
import { uploadNaming } from '../protocol/repeat-command.ts';
import type { RunSummary } from '../protocol/state.ts';
import { stemOf } from './places.ts';
import type { Workspace } from './workspace.ts';

export interface RunCommand {
  readonly text: string;
  /** What else it takes to get the same result, or why it will differ. Empty if there is nothing to say. */
  readonly note: string;
}

const NOTES = {
  files: "The frames' files have changed since this run, so the command's result will differ.",
  limits: "The project's limits of time and error may end the command's run sooner.",
};

function hasLimits({ maxSeconds, targetError }: Settings): boolean {
  return maxSeconds !== undefined || targetError !== undefined;
}

/** What the run spent, where its settings alone would spend something else. */
function countsOf({ report, job, stoppedEarly, extended }: RunSummary): Partial<Settings> {
  if (!report || !(stoppedEarly || extended || hasLimits(job.settings))) return {};
  const { samples, burnIn, chains } = report.settings;
  return { samples, burnIn, chains, maxSeconds: undefined, targetError: undefined };
}

export function runCommand(workspace: Workspace, pictures: readonly PictureCommand[]): RunCommand {
  const { host, store, scratch, document } = workspace;
  const { run, outdated } = store.state;
  if (!run?.report) throw new InputError('There is no result to repeat yet.');
  if (run.unreached > 0 || run.report.sampler.samples === 0)
    throw new InputError(
      'This run was stopped part of the way, and no command stops at the same place. Finish it first.',
    );
  const { job, options } = run;
  const counts = countsOf(run);
  // Each result has a folder of its own, so that a picture is never made from another command's.
  const identity = JSON.stringify([signatureOf(job), counts, run.digest]);
  const out = `${stemOf(workspace)}-result-${createHash('sha256').update(identity).digest('hex').slice(0, 6)}`;
  const { project, kept } = document;
  // The report's note on uploads is of its own command, which never names a project.
  const caveat = run.report.commandNote?.match(/The (?:run was stopped|number of samples).*/)?.[0] ?? '';
  const notes = outdated === 'files' ? [NOTES.files] : [];
  if (project && isSameRecipe(job, kept.job)) {
    const text = commandText({ inputs: [project.path], settings: resolveSettings(counts), out, pictures });
    return { text, note: [...notes, ...(hasLimits(job.settings) ? [NOTES.limits] : []), caveat].join(' ').trim() };
  }
  if (scratch && isInside(scratch, job.inputs[0]))
    throw new InputError("The example's frames are temporary. Save a project, and the command will run it.");
  const uploads = uploadNaming(job, host.uploadFolder);
  const { inputs, settings } = mapRecipePaths(job, uploads.pathOf);
  return {
    text: commandText({ inputs, settings: { ...settings, ...counts }, options, out, pictures }),
    note: [...notes, uploads.note, caveat].filter(Boolean).join(' '),
  };
}
