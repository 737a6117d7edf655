import type { Recipe } from '../protocol/state.ts';

const MOST_STEPS = 100;

/** A job, and those that Undo and Redo lead to. */
export interface History {
  readonly past: readonly Recipe[];
  readonly job: Recipe;
  readonly future: readonly Recipe[];
}

export function edited(history: History, next: Recipe): History {
  const { past, job } = history;
  if (JSON.stringify(next) === JSON.stringify(job)) return history;
  return { past: [...past, job].slice(-MOST_STEPS), job: next, future: [] };
}

export function retraced(history: History, direction: 'undo' | 'redo'): History {
  const { past, job, future } = history;
  const next = direction === 'undo' ? past.at(-1) : future.at(-1);
  if (!next) return history;
  return direction === 'undo'
    ? { past: past.slice(0, -1), job: next, future: [...future, job] }
    : { past: [...past, job], job: next, future: future.slice(0, -1) };
}
