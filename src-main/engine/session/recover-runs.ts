import type { Checkpoints } from './checkpoints.ts';
import type { Estimate } from './estimate.ts';
import { readSavedRun, type SavedRun } from './projects.ts';

/** The runs of a project that has been opened, or of a process that died. */
export interface KnownRuns {
  readonly ids: readonly number[];
  readonly shown: number | null;
  readonly saved: readonly SavedRun[];
}

/** Each from the later of its checkpoint and the project. Those that neither holds are left out. */
export async function recoverRuns({ ids, saved }: KnownRuns, checkpoints: Checkpoints): Promise<Estimate[]> {
  const estimates: Estimate[] = [];
  for (const id of ids) {
    const [kept, inProject] = [await checkpoints.recover(id), saved.find((run) => run.id === id)];
    const isLatest = !inProject || (kept?.result && kept.summary.revision >= inProject.revision);
    const estimate = isLatest ? kept : ((await readSavedRun(inProject)) ?? kept);
    if (estimate) estimates.push(estimate);
  }
  return estimates;
}
