// The messages between the application and the engine's process.

import { InputError } from '../../src-core/numeric/input-error.ts';
import { isOutOfMemory, OUT_OF_MEMORY } from '../formats/memory.ts';
import type { EngineState, Recipe, RunUpdate } from './state.ts';

/** How the reading and registering of a job ended. `turn` counts the jobs that the engine has been given. */
export type Verdict =
  /** Typed shifts in `job` now count from the present reference. */
  | { readonly type: 'prepared'; readonly turn: number; readonly job: Recipe }
  | { readonly type: 'refused'; readonly turn: number; readonly reason: string };

export type EngineEvent = RunUpdate | Verdict | { readonly type: 'state'; readonly changes: Partial<EngineState> };

export interface EngineCall {
  readonly id: number;
  readonly name: string;
  readonly input: unknown[];
}

export type EngineMessage =
  EngineEvent | { readonly type: 'reply'; readonly id: number; output?: unknown; fault?: string };

/** A sentence for the user. A fault of ours also goes to the log, with its stack. */
export function describeFault(error: unknown): string {
  if (error instanceof InputError) return error.message;
  console.error(error);
  const message = error instanceof Error ? error.message : String(error);
  return isOutOfMemory(error) ? OUT_OF_MEMORY : `Something went wrong inside Resolvent: ${message}`;
}
