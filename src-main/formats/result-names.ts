import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Report } from '../../src-core/report/result.ts';

/** All that a result may have, in the order that they appear: the report comes last, and so marks a finished folder. */
export const RESULT_FILES = [
  'mean.tif',
  'std.tif',
  'mean.png',
  'std.png',
  'chains.csv',
  'stars.csv',
  'light-curves.csv',
  'mean.fits',
  'std.fits',
  'stretched.png',
  'report.html',
  'report.json',
] as const;

/** The files that a result with this report is sure to have, whichever release made it. */
export function filesOf({ stars, inputs }: Partial<Report>): string[] {
  const always = ['mean.tif', 'std.tif', 'mean.png', 'std.png', 'chains.csv', 'report.json'];
  const ofStars = inputs ? ['stars.csv', 'light-curves.csv'] : ['stars.csv'];
  return [...always, ...(inputs ? ['report.html'] : []), ...(typeof stars === 'number' ? ofStars : [])];
}

/** Whether the folder holds a report of ours, which is written last. */
export async function hasResults(folder: string): Promise<boolean> {
  try {
    const path = join(folder, 'report.json');
    if (!(await stat(path)).isFile()) return false;
    const report = JSON.parse(await readFile(path, 'utf8'));
    return typeof report.format === 'number' && Array.isArray(report.frames);
  } catch {
    return false;
  }
}
