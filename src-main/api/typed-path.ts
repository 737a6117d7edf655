import { homedir } from 'node:os';
import { resolve } from 'node:path';

/** A typed path may be quoted, as a file manager copies it, or start from the home folder. */
export function absolutePath(typed: string): string {
  return resolve(typed.replace(/^"(.*)"$/, '$1').replace(/^~(?=$|[\\/])/, () => homedir()));
}
