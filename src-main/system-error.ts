import { InputError } from '../src-core/input-error.ts';

const CAUSES: Readonly<Record<string, string>> = {
  EACCES: 'permission is denied',
  EADDRINUSE: 'another program is using it',
  EDQUOT: 'the disk quota is used up',
  EEXIST: 'something else already has that name',
  EISDIR: 'it is a folder',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'its name is too long',
  ENOENT: 'it does not exist',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'part of its path is not a folder',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
};

/** A refusal by the operating system that the user can mend becomes "`attempt`: cause." Other errors pass through. */
export function asInputError(error: unknown, attempt: string): unknown {
  const cause = CAUSES[(error as NodeJS.ErrnoException | undefined)?.code ?? ''];
  return cause ? new InputError(`${attempt}: ${cause}.`) : error;
}
