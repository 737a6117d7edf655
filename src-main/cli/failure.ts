import { CommanderError } from 'commander';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { isOutOfMemory, OUT_OF_MEMORY } from '../formats/memory.ts';
import { asInputError } from '../formats/system-error.ts';
import { Interruption } from './interruption.ts';
import { printable } from './terminal-text.ts';

export const ExitStatus = { success: 0, fault: 1, badInput: 2, interrupted: 130 } as const;

/** The sentence for a failure that the user can mend. Null for a fault of ours. */
export function inputFailure(error: unknown): string | null {
  const path = (error as NodeJS.ErrnoException | undefined)?.path;
  const explained = path ? asInputError(error, `Cannot use ${path}`) : error;
  if (explained instanceof InputError) return explained.message;
  return isOutOfMemory(error) ? OUT_OF_MEMORY : null;
}

/** Tells the user what went wrong, and gives the status to exit with. */
export function exitStatusOf(error: unknown): number {
  // Commander has already printed its help or its complaint.
  if (error instanceof CommanderError) return error.exitCode === 0 ? ExitStatus.success : ExitStatus.badInput;
  if (error instanceof Interruption || (error as Error | undefined)?.cause instanceof Interruption) {
    process.stderr.write('resolvent: Interrupted.\n');
    return ExitStatus.interrupted;
  }
  const sentence = inputFailure(error);
  if (sentence) {
    process.stderr.write(`resolvent: ${printable(sentence)}\n`);
    return ExitStatus.badInput;
  }
  const detail = error instanceof Error ? (error.stack ?? error.message) : String(error);
  process.stderr.write(`resolvent: This is a fault in Resolvent, not in your input.\n${detail}\n`);
  return ExitStatus.fault;
}
