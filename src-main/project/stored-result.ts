// One of a project's results: two float TIFFs, and the report and chains as JSON.

import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { FrameReport, Report, Result } from '../../src-core/report/result.ts';
import { writeAtomically } from '../formats/atomic-file.ts';
import { readPicture } from '../formats/read-picture.ts';
import { writePicture } from '../formats/write-picture.ts';

export async function writeStoredResult(
  folder: string,
  { mean, std, report, chains, stars, lightCurves }: Result,
): Promise<void> {
  await writePicture(join(folder, 'mean.tif'), mean, { format: 'tiff', bits: 32 });
  await writePicture(join(folder, 'std.tif'), std, { format: 'tiff', bits: 32 });
  await writeAtomically(join(folder, 'run.json'), JSON.stringify({ format: 1, report, chains, stars, lightCurves }));
}

function isFirstRelease(report: Partial<Report>): boolean {
  return report.frames !== undefined && report.view === undefined;
}

/** The first release had no meshes and no stars, and one round blur for all frames. Its report lacks their fields. */
function withLaterFields(report: Report): Report {
  const { blurSigma } = report;
  const frames = report.frames.map((frame): FrameReport => {
    const implied = frame.used ? { departure: 0, blurSigma } : { departure: null, blurSigma: null };
    return { ...implied, ...frame };
  });
  const blur = blurSigma === null ? null : `gaussian:${Number(blurSigma.toFixed(3))}`;
  const implied = { localMotion: false, view: 'reference', stars: null, blur } as const;
  return { ...implied, ...report, frames };
}

const NOT_CHECKED = 'The result was made by an earlier release, which did not measure it.';

/** Earlier releases did not compare the halves, nor record the blur's basis, the widening and the fewest sweeps. */
function withChecks(report: Report): Report {
  if (report.sampler === undefined || report.resolution !== undefined) return report;
  const unknown = { resolution: null, widening: null };
  const filled = <Figures extends Pick<Report, 'sampler'>>(figures: Figures): Figures => ({
    ...figures,
    ...unknown,
    sampler: { ...figures.sampler, leastSweeps: null },
  });
  const { allChannels, settings } = report;
  return {
    ...filled(report),
    ...(allChannels && { allChannels: { ...allChannels, channels: allChannels.channels.map(filled) } }),
    deblur: settings.deblur ?? 1,
    resolutionReason: NOT_CHECKED,
    ringCorrelation: null,
    blurBasis: null,
  };
}

/** Null if the result is gone or damaged. */
export async function readStoredResult(folder: string): Promise<Result | null> {
  try {
    const { format, report, chains, stars, lightCurves } = JSON.parse(await readFile(join(folder, 'run.json'), 'utf8'));
    const mean = await readPicture(join(folder, 'mean.tif'));
    const std = await readPicture(join(folder, 'std.tif'));
    const fits = [mean, std].every(({ width, height }) => width === report.width && height === report.height);
    return format === 1 && fits && Array.isArray(chains)
      ? {
          mean,
          std,
          report: withChecks(isFirstRelease(report) ? withLaterFields(report) : report),
          chains,
          ...(stars && { stars }),
          ...(lightCurves && { lightCurves }),
        }
      : null;
  } catch {
    return null;
  }
}
