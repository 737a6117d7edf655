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

async function reportIn(folder: string): Promise<{ readonly kind?: string } | null> {
  try {
    const path = join(folder, 'report.json');
    if (!(await stat(path)).isFile()) return null;
    const report = JSON.parse(await readFile(path, 'utf8'));
    return typeof report.format === 'number' && Array.isArray(report.frames) ? report : null;
  } catch {
    return null;
  }
}

/** Whether the folder holds a report of ours, which is written last. */
export async function hasResults(folder: string): Promise<boolean> {
  return (await reportIn(folder)) !== null;
}

export async function hasSequence(folder: string): Promise<boolean> {
  return (await reportIn(folder))?.kind === 'sequence';
}

/** The names that belong to the folder's result, if it has one. A video is the user's own beside any but a sequence. */
export async function resultNamesIn(folder: string): Promise<readonly string[]> {
  const report = await reportIn(folder);
  return report ? [...RESULT_FILES, ...(report.kind === 'sequence' ? ['video.mp4'] : [])] : [];
}
