// What is asked of a new engine that takes over a document's runs, and what is said of those that it could not.

import { basename } from 'node:path';
import { runsThat } from '../protocol/run-names.ts';
import type { RunSummary, WindowState } from '../protocol/state.ts';
import type { Document } from './document.ts';
import { allRuns, isUnderWay } from './standing.ts';
import type { Changes } from './store.ts';

export const ENGINE_DIED = 'The engine stopped unexpectedly, perhaps for lack of memory.';

export interface ExpectedRuns {
  readonly runs: readonly Pick<RunSummary, 'id' | 'revision'>[];
  readonly shown: number | null;
  readonly from: 'project' | 'engine';
}

export function expectedAfterDeath(state: WindowState): ExpectedRuns {
  return { runs: allRuns(state).filter(({ hasMean }) => hasMean), shown: state.run?.id ?? null, from: 'engine' };
}

/** Nothing is under way any more. The runs stay listed until the next engine has said which it has. */
export function stateAfterDeath({ run, clip, clipProgress }: WindowState): Changes {
  return {
    run: run && { ...run, hasSampler: false, status: isUnderWay(run) ? 'interrupted' : run.status },
    clip: clip && clipProgress ? { ...clip, status: 'stopped' } : clip,
    ...{ trial: null, progress: null, preparing: null, waitingToStart: false, clipProgress: null },
  };
}

/** Empty if there is nothing to say. */
export function accountOf({ runs, from }: ExpectedRuns, state: WindowState, { project }: Document): string {
  const back = new Map(allRuns(state).map(({ id, revision }) => [id, revision]));
  const lost = runs.filter(({ id }) => !back.has(id)).map(({ id }) => id);
  if (from === 'project') {
    if (lost.length === 0) return '';
    const name = basename(project?.path ?? '');
    return `${runsThat(lost, `of ${name} is`, `of ${name} are`)} damaged or missing, and will be gone from it when it is next saved.`;
  }
  const older = runs.filter(({ id, revision }) => (back.get(id) ?? revision) < revision).map(({ id }) => id);
  const losses = [
    ...(lost.length > 0 ? [`${runsThat(lost, 'was', 'were')} lost.`] : []),
    ...(older.length > 0 ? [`${runsThat(older, 'has lost its', 'have lost their')} latest samples.`] : []),
  ];
  const results = state.clip?.done ? 'clip' : losses.length > 0 ? 'other results' : 'results';
  const kept = back.size > 0 || state.clip?.done ? `frames, settings and ${results}` : 'frames and settings';
  return [ENGINE_DIED, ...losses, `Your ${kept} are kept.`].join(' ');
}
