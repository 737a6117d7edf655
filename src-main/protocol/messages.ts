// The messages between the application and the engine's process.

import { InputError } from '../../src-core/numeric/input-error.ts';
import type { EngineState, RunUpdate } from './state.ts';

export type EngineEvent = RunUpdate | { readonly type: 'state'; readonly changes: Partial<EngineState> };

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
  return /out of memory|allocation failed|memory\.grow|invalid typed array length/i.test(message)
    ? 'There is not enough memory. Try a region, a smaller scale or fewer frames.'
    : `Something went wrong inside Resolvent: ${message}`;
}
