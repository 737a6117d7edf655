import { isDeepStrictEqual } from 'node:util';
import type { Recipe } from '../protocol/state.ts';

const MOST_STEPS = 100;

/** The jobs that Undo and Redo lead to. */
export class History {
  private past: Recipe[] = [];
  private future: Recipe[] = [];

  get offers(): { canUndo: boolean; canRedo: boolean } {
    return { canUndo: this.past.length > 0, canRedo: this.future.length > 0 };
  }

  record(before: Recipe, after: Recipe): void {
    if (isDeepStrictEqual(before, after)) return;
    this.past = [...this.past, before].slice(-MOST_STEPS);
    this.future = [];
  }

  step(direction: 'undo' | 'redo', present: Recipe): Recipe {
    const [from, to] = direction === 'undo' ? [this.past, this.future] : [this.future, this.past];
    const next = from.pop();
    if (next) to.push(present);
    return next ?? present;
  }
}
