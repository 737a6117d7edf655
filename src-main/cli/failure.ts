import { CommanderError } from 'commander';
import { InputError } from '../../src-core/input-error.ts';
import { Interruption } from './interruption.ts';
import { printable } from './terminal-text.ts';

export const ExitStatus = { success: 0, fault: 1, badInput: 2, interrupted: 130 } as const;

const SYSTEM_CAUSES: Readonly<Record<string, string>> = {
  EACCES: 'permission is denied',
  EDQUOT: 'the disk quota is used up',
  EISDIR: 'it is a folder',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'its name is too long',
  ENOENT: 'it does not exist',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'part of its path is not a folder',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
};

/** The sentence for a failure that the user can mend. Null for a fault of ours. */
export function inputFailure(error: unknown): string | null {
  if (error instanceof InputError) return error.message;
  const { code, path } = (error ?? {}) as NodeJS.ErrnoException;
  const cause = SYSTEM_CAUSES[code ?? ''];
  return cause && path ? `Cannot use ${path}: ${cause}.` : null;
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
