import { checkJob } from '../../src-core/execute/check-job.ts';
import type { RunEvent } from '../../src-core/execute/run.ts';
import type { WorkerTasks } from '../../src-core/execute/worker-tasks.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import type { Pool } from '../../src-core/numeric/pool.ts';
import { startReconstruction } from '../../src-core/pipeline.ts';
import type { Alignment } from '../../src-core/register/alignment.ts';
import type { Result } from '../../src-core/report/result.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import type { Column } from './columns.ts';
import { type Figures, figuresOf } from './figures.ts';
import type { Problem } from './problem.ts';

export interface Outcome {
  readonly column: Column;
  readonly result: Result;
  readonly figures: Figures;
}

export interface Comparison {
  readonly problem: Problem;
  readonly outcomes: readonly Outcome[];
  /** Why some of the default columns are missing. */
  readonly notes: readonly string[];
}

export interface Study {
  readonly problem: Problem;
  readonly alignment: Alignment;
  readonly settings: Settings;
  readonly columns: readonly Column[];
  /** The user did not choose the columns, so one that cannot work here is left out instead of refused. */
  readonly optional: boolean;
}

/** Runs the samplers one after another, so that they do not disturb each other's times. */
export async function compareSamplers(
  { problem, alignment, settings, columns, optional }: Study,
  pool: Pool<WorkerTasks>,
  { signal, onEvent }: { signal?: AbortSignal; onEvent?: (column: Column, event: RunEvent) => void } = {},
): Promise<Comparison> {
  const jobOf = (column: Column): Parameters<typeof checkJob>[0] => ({
    stack: problem.stack,
    alignment,
    settings: { ...settings, ...column.settings },
  });
  const refusals = new Map<Column, InputError>();
  for (const column of columns) {
    try {
      checkJob(jobOf(column));
    } catch (error) {
      if (!(optional && error instanceof InputError) || refusals.size === columns.length - 1) throw error;
      refusals.set(column, error);
    }
  }

  const outcomes: Outcome[] = [];
  for (const column of columns.filter((each) => !refusals.has(each))) {
    const run = startReconstruction(jobOf(column), pool, { signal, onEvent: (event) => onEvent?.(column, event) });
    const result = await run.result;
    outcomes.push({ column, result, figures: figuresOf(column, result, problem) });
  }
  const notes = [...refusals].map(([column, error]) => `${column.name} is left out. ${error.message}`);
  return { problem, outcomes, notes };
}
