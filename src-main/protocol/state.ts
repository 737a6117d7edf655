// All that the window shows, but for pixels. Areas are in the reference frame's pixels.

import type { Progress } from '../../src-core/execute/run.ts';
import type { Rectangle } from '../../src-core/image/picture.ts';
import type { Size } from '../../src-core/image/regions.ts';
import type { LeftOutFrame } from '../../src-core/image/stack.ts';
import type { ChainRow } from '../../src-core/infer/gibbs-run.ts';
import type { FrameAlignment, MotionModel } from '../../src-core/register/alignment.ts';
import type { Report } from '../../src-core/report/result.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import type { FrameChoices } from '../project/frame-choices.ts';
import type { ClipState } from './clip.ts';
import type { Command } from './commands.ts';
import type { ExampleName } from './examples.ts';
import type { Tone } from './requests.ts';

export type Range = readonly [low: number, high: number];
export type Theme = 'system' | 'light' | 'dark';

/** All that decides a result. */
export interface Recipe {
  readonly inputs: readonly string[];
  readonly settings: Settings;
  readonly choices: FrameChoices;
}

export interface StackSummary {
  /** Changes whenever the pixels do. */
  readonly id: string;
  readonly name: string;
  /** The name, made fit to start a file's name. */
  readonly stem: string;
  readonly area: Rectangle;
  /** Of the frames before any cropping. */
  readonly wholeSize: Size;
  readonly colour: boolean;
  readonly bits: number;
  readonly frames: readonly { readonly name: string; readonly number: number; readonly time?: number }[];
  readonly leftOut: readonly LeftOutFrame[];
  /** Only the sharpest frames of the range were kept as it was read. */
  readonly isSifted: boolean;
  readonly warnings: readonly string[];
  /** The width and height of a pixel, in micrometres, if the files say. */
  readonly pixelSize: readonly [number, number] | null;
  /** What was taken as what. */
  readonly notes: readonly string[];
  readonly isLinearLight: boolean;
  /** Of HDR video that goes well past white: its tone-mapped look. */
  readonly mappedLook?: Tone;
  /** Of the frames, in memory. */
  readonly bytes: number;
  /** The values that the files can hold, those that the frames mostly do hold, and the better of the two to show. */
  readonly levels: { readonly full: Range; readonly occupied: Range; readonly initial: Range };
}

export interface FrameMotion extends FrameAlignment {
  /** How far the frame's centre has moved, or else the subject that is followed. */
  readonly shift: readonly [number, number];
  readonly degrees: number;
  readonly zoom: number;
}

export interface AlignmentSummary {
  readonly id: string;
  /** An index into the stack's frames. */
  readonly reference: number;
  readonly model: MotionModel;
  /** The region's content moves on its own, and the motion is that of this subject. */
  readonly isFollowed: boolean;
  /** For a star field of more than 8 bits: the reference frame's automatic stretch. */
  readonly skyLook: Tone | null;
  readonly frames: readonly FrameMotion[];
  /** Why the motion may not support the chosen scale. Empty if it does. */
  readonly advice: readonly string[];
  readonly warnings: readonly string[];
}

export type RunStatus = 'running' | 'pausing' | 'paused' | 'stopping' | 'finished' | 'interrupted';

export interface RunSummary {
  /** From 1, counting the runs on these inputs. */
  readonly id: number;
  readonly status: RunStatus;
  readonly job: Recipe;
  readonly area: Rectangle;
  readonly stoppedEarly: boolean;
  /** Its settings alone may not give its number of samples: some were added, or it comes from a project. */
  readonly extended: boolean;
  readonly hasMean: boolean;
  /** The ends of the uncertainty's colour map. Null until there is a deviation. */
  readonly stdRange: Range | null;
  /** The median deviation of a finished run. */
  readonly typicalStd: number | null;
  /** The luminance that only the highlights of a finished run pass. */
  readonly highlight: number | null;
  readonly noiseStd: number | null;
  readonly blurSigma: number | null;
  readonly burnIn: number;
  /** Of the last time that the run came to an end. */
  readonly report: Omit<Report, 'frames'> | null;
  /** For each frame that the report lists as used, by name: how far it bends, in its pixels. */
  readonly departures: readonly (readonly [name: string, departure: number])[];
  /** The sampler is still in memory, to give more samples, draws and residuals. */
  readonly hasSampler: boolean;
}

/** A quick reconstruction of a small part, to judge the settings by. */
export interface Trial {
  readonly id: number;
  readonly area: Rectangle;
  readonly scale: number;
  readonly ready: boolean;
}

export interface QueueItem {
  readonly id: number;
  readonly name: string;
  readonly status: 'waiting' | 'running' | 'done' | 'failed';
  readonly fraction: number;
  /** What was written, or why nothing was. */
  readonly outcome: string;
}

export interface Notice {
  readonly tone: 'error' | 'done';
  readonly text: string;
}

/** The part of the state that the engine decides. */
export interface EngineState extends ClipState {
  readonly stack: StackSummary | null;
  readonly alignment: AlignmentSummary | null;
  /** How many channels the files offer to choose from. */
  readonly channels: number;
  /** Reading or registration under way. */
  readonly preparing: Progress | null;
  /** Why the frames could not be read or registered. */
  readonly fault: string | null;
  /** Start was pressed before the frames were ready. */
  readonly waitingToStart: boolean;
  readonly run: RunSummary | null;
  readonly progress: (Progress & { readonly secondsLeft: number | null }) | null;
  /** The other runs on these inputs, from the newest. */
  readonly earlier: readonly RunSummary[];
  readonly trial: Trial | null;
  readonly notice: Notice | null;
}

export interface Forecast {
  /** Null where the sampler's own settings decide it. */
  readonly seconds: number | null;
  readonly bytes: number;
}

/** What follows from the frames and the settings. */
export interface Consequences {
  /** How the frames are shown until the user chooses. */
  readonly look: Tone;
  /** The width and height of a frame's pixel, in micrometres. Null if neither the user nor the files say. */
  readonly pixelSize: readonly [number, number] | null;
  readonly forecast: Forecast | null;
}

export interface WindowState extends EngineState, Recipe, Consequences {
  /** Changes when other inputs are opened. */
  readonly opening: number;
  readonly projectPath: string | null;
  /** A run is under way or waiting, so that the job cannot change. */
  readonly busy: boolean;
  /** There is a result that has been neither saved nor exported. */
  readonly unsaved: boolean;
  /** The clip has frames that have not been exported. */
  readonly unsavedClip: boolean;
  /** The other such results, by run. */
  readonly unsavedRuns: readonly number[];
  /** Those of them for which another run would leave no room. */
  readonly runsAtRisk: readonly number[];
  readonly canUndo: boolean;
  readonly canRedo: boolean;
  readonly example: ExampleName | null;
  readonly queue: readonly QueueItem[];
  readonly recent: readonly string[];
  readonly theme: Theme;
  /** By run. */
  readonly chains: Readonly<Record<number, readonly ChainRow[]>>;
}

export type RunUpdate =
  /** The run's chains continue with `rows` after their first `from` rows. */
  | { readonly type: 'sweeps'; readonly run: number; readonly from: number; readonly rows: readonly ChainRow[] }
  /** The run's pictures changed within these regions, in output pixels. */
  | { readonly type: 'estimate'; readonly run: number; readonly regions: readonly Rectangle[] };

export type StateEvent =
  | RunUpdate
  | { readonly type: 'state'; readonly changes: Partial<WindowState> }
  | { readonly type: 'command'; readonly command: Command }
  | { readonly type: 'open'; readonly paths: readonly string[] }
  | { readonly type: 'disconnected' };
