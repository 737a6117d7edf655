// Between a project on disk and the runs in memory.

import { basename } from 'node:path';
import { REASONS } from '../../../src-core/register/screening.ts';
import type { Report } from '../../../src-core/report/result.ts';
import { resolveSettings } from '../../../src-core/settings/settings.ts';
import { withFramesRenamed } from '../../project/frame-names.ts';
import type { Copies } from '../../project/own-copies.ts';
import { loadProject, missingFilesError, type SaveOptions, saveProject } from '../../project/project-file.ts';
import type { Project, ProjectRun } from '../../project/project-format.ts';
import { mapSettingPaths, settingPaths } from '../../project/stored-paths.ts';
import { readStoredResult } from '../../project/stored-result.ts';
import type { Recipe } from '../../protocol/state.ts';
import { type Estimate, finishedEstimate, newEstimate } from './estimate.ts';
import { listFrameFiles } from './input-facts.ts';

/** A run that a project holds, as it was at one of its ends. */
export interface SavedRun extends ProjectRun {
  readonly revision: number;
  /** The project's own recipe, for a run of format 1. */
  readonly beside?: Recipe;
}

export interface OpenedProject {
  readonly project: Project;
  readonly runs: readonly SavedRun[];
  readonly shown: number | null;
  /** Names the files that are missing, and so left out. */
  readonly missing: string | null;
}

export interface SavedProject {
  readonly runs: readonly SavedRun[];
  readonly copies: Copies;
}

export async function readProject(path: string): Promise<OpenedProject> {
  const { project: whole, runs, shown, missing } = await loadProject(path);
  const inputs = whole.inputs.filter((input) => !missing.includes(input));
  if (inputs.length === 0) throw missingFilesError(path, missing);
  let project: Project = { ...whole, inputs };
  if (inputs.length < whole.inputs.length) {
    // The calibration files may be missing too, which the reading will say.
    const after = await listFrameFiles({ ...project, settings: resolveSettings() });
    project = {
      ...project,
      ...withFramesRenamed(project, { before: whole.inputs, after, reference: whole.reference }),
    };
  }
  return {
    project,
    runs: runs.map((run) => ({ ...run, revision: 0, ...(!run.made && { beside: whole }) })),
    shown,
    missing: missing.length > 0 ? missingFilesError(path, missing).message : null,
  };
}

/** Format 1 stored the choices as they were when it was saved, which need not be those that made its result. */
function madeBy(report: Report, { inputs, settings: saved, choices }: Recipe): NonNullable<ProjectRun['made']> {
  // The report names its side files by where they were then, and the project may have moved since.
  const moved = (path: string): string => settingPaths(saved).find((now) => basename(now) === basename(path)) ?? path;
  // It also fills in what the preset chose, which is no change of the user's.
  const { samples, burnIn, chains } = saved;
  // That of an earlier release lacks the settings that came later.
  const settings = { ...resolveSettings(), ...mapSettingPaths(report.settings, moved), samples, burnIn, chains };
  const frames = new Map(report.frames.map((frame) => [frame.name, frame]));
  const excluded = [
    ...choices.excluded.filter(({ name }) => !frames.get(name)?.used && frames.get(name)?.reason !== REASONS.excluded),
    ...report.frames.flatMap(({ name, reason }, at) => (reason === REASONS.excluded ? { name, number: at + 1 } : [])),
  ];
  const motion = choices.motion.filter(({ name, toReference }) => {
    const used = frames.get(name)?.toReference?.flat() ?? toReference;
    return name === report.reference || used.every((entry, at) => Math.abs(entry - toReference[at]) < 1e-6);
  });
  const stoppedEarly = report.warnings.some((warning) => warning.startsWith('The run was stopped'));
  return { job: { inputs, settings, choices: { excluded, motion } }, stoppedEarly, extended: true };
}

/** Null if its files are gone or damaged. */
export async function readSavedRun({ id, folder, revision, made, beside }: SavedRun): Promise<Estimate | null> {
  const result = await readStoredResult(folder);
  try {
    const { job, ...ending } = made ?? (result && beside && madeBy(result.report, beside)) ?? {};
    if (!result || !job) return null;
    const { region } = result.report;
    const { summary } = newEstimate(id, job, result, region && [region.x, region.y]);
    return finishedEstimate({ summary: { ...summary, ...ending, revision }, files: job.inputs }, result);
  } catch {
    // Its report is JSON, but not whole.
    return null;
  }
}

export async function writeProject(
  path: string,
  project: Project,
  estimates: readonly Estimate[],
  options: Omit<SaveOptions, 'runs'>,
): Promise<SavedProject> {
  const finished = estimates
    .flatMap(({ summary, files, result }) => (result ? [{ ...summary, files, result }] : []))
    .sort((one, other) => one.id - other.id);
  const runs = finished.map(({ id, job, files, stoppedEarly, extended, result }) => ({
    id,
    made: { job: { ...job, inputs: files }, stoppedEarly, extended },
    result,
  }));
  const { folders, copies } = await saveProject(path, project, { ...options, runs });
  const saved = finished.map(({ id, revision, job, stoppedEarly, extended }, index) => ({
    id,
    revision,
    folder: folders[index],
    made: { job, stoppedEarly, extended },
  }));
  return { runs: saved, copies };
}
