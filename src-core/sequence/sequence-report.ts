import type { LeftOutFrame } from '../image/stack.ts';
import type { RunRecord } from '../report/record.ts';
import type { Report } from '../report/result.ts';
import type { Settings } from '../settings/settings.ts';
import type { SequenceSettings } from './sequence-settings.ts';

/** A frame that gets a result. */
export interface PlannedFrame {
  readonly name: string;
  /** Its place in the input, from 1. */
  readonly number: number;
  /** In seconds from the start of the input. Absent where the input records none. */
  readonly time?: number;
  /** Which of the shots it is in, from 1. */
  readonly shot: number;
}

export interface SequenceFrameReport extends PlannedFrame, Pick<Report, 'noiseStd' | 'localMotion' | 'warnings'> {
  /** The numbers of the frames that it was made from. */
  readonly sources: readonly number[];
  /** Where the view is held: maps the frame's (x, y, 1) to the view's. */
  readonly toView?: number[][];
  readonly seconds: number;
}

export interface ShotReport
  extends Pick<Report, 'blur' | 'blurSigma' | 'blurBasis' | 'deblur' | 'resolution' | 'resolutionReason' | 'view'> {
  /** The numbers of its first and last frames that have a result. */
  readonly first: number;
  readonly last: number;
  /** Those of the frames that its blur and its noise law were learnt on. */
  readonly learntOn: readonly number[];
  /** A pixel's variance goes as 1 + byLevel · (value − level) + bySlope · slope², in the input's units. */
  readonly noiseLaw: { readonly level: number; readonly byLevel: number; readonly bySlope: number };
  /** Where all channels were made: each one's own. The figures above are the guide's. */
  readonly allChannels?: readonly Pick<ShotReport, 'blur' | 'blurSigma' | 'resolution' | 'noiseLaw'>[];
}

export interface VideoReport {
  readonly width: number;
  readonly height: number;
  /** Null where it has the source's own timing. */
  readonly fps: number | null;
  readonly hasSound: boolean;
  /** The values that it shows as black and as white. */
  readonly low: number;
  readonly high: number;
}

export interface SequenceReport
  extends Partial<RunRecord>,
    Pick<Report, 'format' | 'width' | 'height' | 'channels' | 'warnings' | 'versions' | 'seconds'> {
  readonly kind: 'sequence';
  /** Where all channels were made: how many, and which one, from 1, gave the cuts, the motion and the video. */
  readonly allChannels?: { readonly count: number; readonly guide: number };
  /** One for each time point of the TIFFs and each frame of the video, in their order. */
  readonly frames: readonly SequenceFrameReport[];
  readonly shots: readonly ShotReport[];
  /** Chosen frames that have no result. */
  readonly leftOut: readonly LeftOutFrame[];
  /** The mean time from one frame to the next, in seconds. Null where the input records no times. */
  readonly interval: number | null;
  /** When `time` is 0, in ISO 8601, where the input says. */
  readonly startTime?: string;
  /** The width and height of a result's pixel, in micrometres. Null where they are unknown. */
  readonly pixelSize: readonly [number, number] | null;
  /** Absent where no files were written. */
  readonly video?: VideoReport;
  /** How many frames an earlier, interrupted run had finished. */
  readonly resumedFrames: number;
  readonly notes: readonly string[];
  readonly settings: Settings & SequenceSettings;
}

/** As in `3-5, 9`, from rising numbers. */
export function formatNumbers(numbers: readonly number[], mostRuns: number = 4): string {
  const runs: number[][] = [];
  for (const number of numbers) {
    const run = runs.at(-1);
    if (run?.[1] === number - 1) run[1] = number;
    else runs.push([number, number]);
  }
  const named = runs.slice(0, mostRuns).map(([first, last]) => (first === last ? first : `${first}-${last}`));
  return `${named.join(', ')}${runs.length > mostRuns ? ' and others' : ''}`;
}

/** One for each kind of warning that the frames have, with the figures of the first frame that has it. */
export function gatherWarnings(frames: readonly SequenceFrameReport[]): string[] {
  const kinds = new Map<string, { text: string; numbers: number[] }>();
  for (const { name, number, warnings } of frames) {
    for (const text of warnings) {
      const key = text.replaceAll(name, '').replace(/[\d.]+/g, '');
      const kind = kinds.get(key) ?? { text, numbers: [] };
      kinds.set(key, kind);
      kind.numbers.push(number);
    }
  }
  return [...kinds.values()].map(
    ({ text, numbers }) => `${numbers.length > 1 ? 'Frames' : 'Frame'} ${formatNumbers(numbers)}: ${text}`,
  );
}
