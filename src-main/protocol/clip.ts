// A clip: a result for every frame. What the window asks of it, and what it is told.

import * as z from 'zod';
import type { Rectangle } from '../../src-core/image/picture.ts';
import type { PlannedFrame, ShotReport } from '../../src-core/sequence/sequence-report.ts';
import { sequenceSchema } from '../../src-core/sequence/sequence-settings.ts';
import type { Timing } from '../formats/sequence/timing.ts';
import { toneSchema } from '../project/presentation.ts';
import { type Tone, tileSchema } from './requests.ts';
import type { Range, Recipe } from './state.ts';

const { window, stabilise } = sequenceSchema.shape;
const index = z.int().min(0);

export const clipOptionsSchema = z.strictObject({
  /** The frames that get a result, in place of the `frames` setting. Null for all. */
  range: z.string().max(100).nullable(),
  window,
  stabilise,
  allChannels: z.boolean(),
});

/** `frame` counts the clip's results from 0. `nearest` and `bicubic` are the frame that one was made for. */
const source = z.strictObject({
  kind: z.literal('clip'),
  frame: index,
  picture: z.enum(['mean', 'std', 'nearest', 'bicubic']),
});
export const clipTileSchema = tileSchema.extend({ source });

export const clipExportSchema = z.strictObject({
  name: z.string().max(200),
  /** How the video shows the values. Null for no video. */
  video: toneSchema.nullable(),
  data: z.boolean(),
  report: z.boolean(),
});

export type ClipOptions = z.output<typeof clipOptionsSchema>;
export type ClipSource = z.output<typeof source>;
export type ClipTileRequest = z.output<typeof clipTileSchema>;
export type ClipExportRequest = z.output<typeof clipExportSchema>;

/** What is known of a clip before its first frame is made. */
export interface ClipPlan {
  readonly stem: string;
  readonly area: Rectangle;
  readonly channels: 1 | 3;
  /** Where all channels are made: how many, and which one, from 1, is shown. */
  readonly allChannels?: { readonly count: number; readonly guide: number };
  readonly frames: readonly PlannedFrame[];
  /** The video's pace, and the file that has its sound. */
  readonly timing: Timing;
  readonly recording?: string;
  /** Suits the whole clip. */
  readonly look: Tone;
  /** As in a sequence's report. */
  readonly interval: number | null;
  readonly pixelSize: readonly [number, number] | null;
  readonly pixelAspect?: number;
}

export interface ClipShot extends Pick<ShotReport, 'blurSigma' | 'resolution'> {
  /** Of its first frame. */
  readonly noiseStd: number | null;
  /** The ends of the uncertainty's colour map. They are the same for all of its frames, so that these compare. */
  readonly stdRange: Range;
}

export interface ClipSummary {
  /** From 1, counting the clips of these inputs. Only the last is kept. */
  readonly id: number;
  readonly status: 'running' | 'stopping' | 'stopped' | 'finished';
  readonly job: Recipe;
  readonly options: ClipOptions;
  /** How many frames are finished. */
  readonly done: number;
  /** Those that have a finished frame. */
  readonly shots: readonly ClipShot[];
  readonly warnings: readonly string[];
}

export interface ClipProgress {
  readonly stage: 'surveying' | 'steadying' | 'learning' | 'frames' | 'writing';
  readonly done: number;
  readonly total: number;
  readonly fraction: number;
  readonly secondsLeft: number | null;
}

export interface ClipState {
  readonly clip: ClipSummary | null;
  readonly clipPlan: ClipPlan | null;
  /** Null unless the clip is being made. */
  readonly clipProgress: ClipProgress | null;
}
