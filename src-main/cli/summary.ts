import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { FrameReport, Report } from '../../src-core/report/result.ts';
import { counted, printable } from './terminal-text.ts';

const MOST_REASONS_LISTED = 6;

const FOLLOWED: Readonly<Record<Report['view'], string>> = {
  reference: 'Parts of the frames moved on their own, and were followed.',
  average: 'The frames shimmer, so the result has their average shape. --view reference keeps that of the reference.',
};

const FURTHER_FILES: Readonly<Record<string, string>> = {
  'stretched.png': 'The faint sky shows in stretched.png.',
  'mean.fits': "mean.fits and std.fits have the values with the frames' keywords.",
};

function figure(value: number): string {
  return String(Number(value.toPrecision(3)));
}

/** Warnings go to standard error even with `--quiet`: they say when a result is not what was asked for. */
export function printWarnings(report: Pick<Report, 'warnings'>, label?: string): void {
  for (const warning of report.warnings) {
    process.stderr.write(`${printable(`Warning: ${label ? `${label}: ` : ''}${warning}`)}\n`);
  }
}

/** A line for each reason, so that many frames that were merely not chosen do not bury a damaged one. */
export function leftOutLines(leftOut: readonly Pick<FrameReport, 'name' | 'reason'>[]): string[] {
  return [...new Set(leftOut.map(({ reason }) => reason))].map((reason) => {
    const [first, ...others] = leftOut.filter((frame) => frame.reason === reason);
    return `Left out ${first.name}${others.length > 0 ? ` and ${others.length} more like it` : ''}: ${reason}`;
  });
}

function resolutionLine({ resolution, resolutionReason }: Report): string {
  if (!resolution) return `The resolution was not measured. ${resolutionReason}`;
  const size = resolution.micrometres === null ? '' : ` (${figure(resolution.micrometres)} µm)`;
  return `Resolution: detail is resolved down to a period of ${resolution.period.toFixed(2)} frame pixels${size}.`;
}

/** What a person wants to know of a finished run. */
export function printSummary(report: Report, folder: string, seconds: number): void {
  const { width, height, frames, noiseStd, blurSigma, sampler } = report;
  const leftOut = frames.filter((frame) => !frame.used);
  const reasons = leftOutLines(leftOut);
  const used = `${leftOut.length > 0 ? `${frames.length - leftOut.length} of ` : ''}${counted(frames.length, 'frame')}`;
  const blur = blurSigma === null ? '' : `, blur ${blurSigma.toFixed(2)} px`;
  const lines = [
    `Reconstructed ${width}×${height} pixels from ${used} in ${seconds.toFixed(1)} s.`,
    `Noise ${figure(noiseStd)}${blur}, ${counted(sampler.samples, 'sample')}.`,
    ...(report.blurBasis ? [report.blurBasis] : []),
    resolutionLine(report),
    ...(report.notes ?? []),
    ...(report.stars === null
      ? []
      : [
          `The frames are a star field. stars.csv lists its ${counted(report.stars, 'star')}, and light-curves.csv their flux in each frame.`,
        ]),
    ...(report.localMotion ? [FOLLOWED[report.view]] : []),
    ...reasons.slice(0, MOST_REASONS_LISTED),
    ...(reasons.length > MOST_REASONS_LISTED ? ['More were left out: see report.json.'] : []),
    ...Object.entries(FURTHER_FILES).flatMap(([name, line]) => (existsSync(join(folder, name)) ? [line] : [])),
    'report.html is a record of the run, on one page to hand on.',
    `The image is mean.png and its uncertainty std.png, with their values in mean.tif and std.tif, in ${folder}`,
  ];
  process.stdout.write(`${lines.map(printable).join('\n')}\n`);
}
