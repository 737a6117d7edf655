import { mkdir, stat } from 'node:fs/promises';

/** Makes a folder and its parents, unless it is there. On Windows, mkdir itself refuses the root of a drive. */
export async function makeFolder(folder: string): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
  } catch (error) {
    if (!(await stat(folder).catch(() => null))?.isDirectory()) throw error;
  }
}
