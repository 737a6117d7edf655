import type { Report } from '../../src-core/reconstruction/result.ts';
import { counted, printable } from './terminal-text.ts';

const MOST_FRAMES_LISTED = 5;

function figure(value: number): string {
  return String(Number(value.toPrecision(3)));
}

/** Warnings go to standard error even with `--quiet`: they say when a result is not what was asked for. */
export function printWarnings(report: Report, label?: string): void {
  for (const warning of report.warnings) {
    process.stderr.write(`${printable(`Warning: ${label ? `${label}: ` : ''}${warning}`)}\n`);
  }
}

/** What a person wants to know of a finished run. */
export function printSummary(report: Report, folder: string, seconds: number): void {
  const { width, height, frames, noiseStd, blurSigma, sampler } = report;
  const leftOut = frames.filter((frame) => !frame.used);
  const unlisted = leftOut.length - MOST_FRAMES_LISTED;
  const used = `${leftOut.length > 0 ? `${frames.length - leftOut.length} of ` : ''}${counted(frames.length, 'frame')}`;
  const blur = blurSigma === null ? '' : `, blur ${blurSigma.toFixed(2)} px`;
  const lines = [
    `Reconstructed ${width}×${height} pixels from ${used} in ${seconds.toFixed(1)} s.`,
    `Noise ${figure(noiseStd)}${blur}, ${counted(sampler.samples, 'sample')}.`,
    ...leftOut.slice(0, MOST_FRAMES_LISTED).map((frame) => `Left out ${frame.name}: ${frame.reason}`),
    ...(unlisted > 0 ? [`Left out ${unlisted} more: see report.json.`] : []),
    `The image is mean.png and its uncertainty std.png, with their values in mean.tif and std.tif, in ${folder}`,
  ];
  process.stdout.write(`${lines.map(printable).join('\n')}\n`);
}
