import { InputError } from '../../src-core/numeric/input-error.ts';
import { causeOf } from './file-errors.ts';

/** A refusal by the operating system becomes "`attempt`: cause." Other errors pass through. */
export function asInputError(error: unknown, attempt: string): unknown {
  const isRefusal = (error as NodeJS.ErrnoException | undefined)?.syscall !== undefined;
  return isRefusal ? new InputError(`${attempt}: ${causeOf(error)}.`) : error;
}
