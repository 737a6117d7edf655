// What a run will cost, and what it gained, in plain words.

import type { AlignmentSummary, RunSummary, WindowState } from '../../src-main/protocol/state.ts';
import { fills, supportedScale } from '../frames/coverage.ts';
import { counted, significant } from '../session/format.ts';

/** Optics wider than this, in frame pixels, pass little that is finer than a frame's pixels. */
const SOFT_BLUR = 0.8;
const NOTABLE_GAIN = 1.2;

function roughTime(seconds: number): string {
  if (seconds < 5) return 'A few seconds';
  if (seconds < 55) return `About ${5 * Math.round(seconds / 5)} s`;
  return seconds < 5400 ? `About ${Math.round(seconds / 60)} min` : `About ${Math.round(seconds / 3600)} h`;
}

export function beforeText({ alignment, forecast }: WindowState): string {
  if (!forecast || !alignment) return '';
  const used = alignment.frames.filter((frame) => frame.used).length;
  const { seconds, bytes } = forecast;
  const memory = `${(bytes / 1e9).toFixed(1)} GB of memory`;
  const cost =
    seconds === null
      ? `About ${memory}; the sampler's settings decide the time.`
      : `${roughTime(seconds)}, and ${memory}.`;
  const supported = supportedScale(alignment);
  const support =
    supported > 1
      ? `The frames' motion supports up to ${supported}×.`
      : 'The frames will give less noise, but little new detail.';
  return `${cost} ${used > 1 ? support : ''}`;
}

function furtherGain({ blurSigma, job, report }: RunSummary, alignment: AlignmentSummary): string {
  const { scale } = job.settings;
  if (!fills(alignment, Math.max(2, scale))) return 'more frames, with more varied motion, would show more';
  if (typeof report?.stars === 'number') return 'more frames would reach fainter stars';
  if ((blurSigma ?? 0) > SOFT_BLUR) return 'the frames are soft, so sharper ones would gain the most';
  return supportedScale(alignment) > scale
    ? `${scale + 1}× may show more`
    : 'more frames would lower the noise further';
}

export function afterText(run: RunSummary, alignment: AlignmentSummary): string {
  if (run.stoppedEarly) return 'The run was stopped early. Start again for the whole result.';
  const { noiseStd, typicalStd, departures, job } = run;
  const size = job.settings.scale > 1 ? `${job.settings.scale}× as wide` : 'of the same size';
  const gain = (noiseStd ?? 0) / (typicalStd || Number.POSITIVE_INFINITY);
  const cleaner =
    gain >= NOTABLE_GAIN ? `, with errors about ${significant(gain, 2)} times smaller than one frame's noise` : '';
  const kind = job.settings.deblur > 0 ? 'deblurred picture' : 'picture';
  return `${counted(departures.length, 'frame')} gave a ${kind} ${size}${cleaner}; ${furtherGain(run, alignment)}.`;
}
