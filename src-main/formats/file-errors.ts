import { InputError } from '../../src-core/numeric/input-error.ts';

/** Why one file or frame cannot be read, as a clause with no file name: "it is cut off before its end". */
export class Unreadable extends Error {
  override readonly name: string = 'Unreadable';
}

export const CUT_OFF = 'it is cut off before its end';

const SYSTEM_CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist',
  ENOTDIR: 'a part of that path is a file, not a folder',
  EEXIST: 'a file of that name is in the way',
  EISDIR: 'a folder of that name is in the way',
  ENOTEMPTY: 'a folder of that name is in the way',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'your disk quota is used up',
  EFBIG: 'the file is larger than this disk allows',
  EADDRINUSE: 'another program is using it',
  EBUSY: 'another program is using it',
  ELOOP: 'it is a link that leads back to itself',
  ENAMETOOLONG: 'the name is too long',
  EINVAL: 'the system does not accept that name',
  ERR_INVALID_ARG_VALUE: 'the system does not accept that name',
  EIO: 'the disk reported a fault',
};

/** The cause of an error that lies in the user's files or disk. Any other error is ours, and is thrown again. */
export function causeOf(error: unknown): string {
  if (error instanceof Unreadable) return error.message;
  const { code = '', syscall } = (error ?? {}) as NodeJS.ErrnoException;
  if (Object.hasOwn(SYSTEM_CAUSES, code)) return SYSTEM_CAUSES[code];
  if (syscall) return `the system reported ${code}`;
  throw error;
}

export function cannotRead(name: string, error: unknown): InputError {
  return new InputError(`Cannot read ${name}: ${causeOf(error)}.`);
}

export function cannotWrite(name: string, error: unknown): InputError {
  return new InputError(`Cannot write to ${name}: ${causeOf(error)}.`);
}
