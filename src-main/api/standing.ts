// What would be lost with a document, and whether its result is still that of its frames and settings.

import { isDeepStrictEqual } from 'node:util';
import { listed } from '../formats/stack/wording.ts';
import { differencesOf } from '../project/recipe.ts';
import { runsThatStay } from '../protocol/kept-runs.ts';
import { runsThat } from '../protocol/run-names.ts';
import type { EngineState, Recipe, RunSummary, Standing, WindowState } from '../protocol/state.ts';
import type { Document } from './document.ts';

export function allRuns({ run, earlier }: Pick<EngineState, 'run' | 'earlier'>): RunSummary[] {
  return [...(run ? [run] : []), ...earlier];
}

export function isUnderWay({ status }: RunSummary): boolean {
  return status !== 'finished' && status !== 'interrupted';
}

/** Whether a frame is under the quality cut or was unticked changes no result, but it decides what the cut brings back. */
function editsBetween(one: Recipe, other: Recipe): string[] {
  const cutOf = ({ choices }: Recipe): string[] =>
    choices.excluded.flatMap(({ name, cut }) => (cut ? name : [])).sort();
  return [
    ...new Set([...(isDeepStrictEqual(cutOf(one), cutOf(other)) ? [] : ['frames']), ...differencesOf(one, other)]),
  ];
}

function unsavedEdits({ job, presentation, kept, project }: Document): string[] {
  // Showing one of a project's runs brings back its job, which is no new work.
  const isOfSavedRun = project?.runs.some(({ made }) => made && editsBetween(made.job, job).length === 0);
  return [
    ...(isOfSavedRun ? [] : editsBetween(job, kept.job)),
    ...(isDeepStrictEqual(presentation.look, kept.presentation.look) ? [] : ['look']),
    ...(isDeepStrictEqual(presentation.exporting, kept.presentation.exporting) ? [] : ['export choices']),
  ];
}

export function standingOf(document: Document, state: EngineState): Standing {
  const { project } = document;
  const runs = allRuns(state);
  // An interrupted run with no report can be neither saved nor exported.
  const ended = runs.filter((run) => run.report && !isUnderWay(run));
  const isSaved = ({ id, revision }: RunSummary): boolean =>
    project?.runs.some((saved) => saved.id === id && saved.revision === revision) ?? false;
  const keptRuns: Record<number, 'project' | 'exported'> = {};
  for (const run of ended) {
    if (isSaved(run)) keptRuns[run.id] = 'project';
    else if (document.isExported(run)) keptRuns[run.id] = 'exported';
  }
  const ids = ended.map(({ id }) => id);
  const missing = ids.filter((id) => (project ? keptRuns[id] !== 'project' : !keptRuns[id]));
  const running = runs.find(isUnderWay);
  const edits = state.stack || runs.length > 0 ? unsavedEdits(document) : [];
  const unsavedText = [
    running && `Run ${running.id} has not finished.`,
    missing.length > 0 &&
      `${runsThat(missing, 'has', 'have')} ${project ? 'not been saved in the project' : 'been neither exported nor saved in a project'}.`,
    edits.length > 0 && `Your changes to ${listed(edits.map((part) => `the ${part}`))} have not been saved.`,
  ]
    .filter(Boolean)
    .join(' ');

  const { clip, stack } = state;
  const unsavedClip = clip !== null && clip.done > 0 && !document.isExported(clip);
  const staying = runsThatStay(runs, stack?.colour ? 3 : 1).map(({ id }) => id);
  const runsAtRisk = ids.filter((id) => !staying.includes(id) && keptRuns[id] !== 'exported').sort((a, b) => a - b);
  return { unsaved: unsavedClip || unsavedText !== '', unsavedText, unsavedClip, keptRuns, runsAtRisk };
}

export function whyOutdated({ job }: Document, { run, digest, preparing }: EngineState): WindowState['outdated'] {
  if (!run) return null;
  const hasOtherFiles = !preparing && digest !== null && run.digest !== null && digest !== run.digest;
  return differencesOf(run.job, job).at(-1) ?? (hasOtherFiles ? 'files' : null);
}
