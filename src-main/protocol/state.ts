// All that the window shows, but for pixels. Areas are in the reference frame's pixels.

import type { Rectangle } from '../../src-core/image/picture.ts';
import type { LeftOutFrame } from '../../src-core/image/stack.ts';
import type { FrameAlignment, MotionModel } from '../../src-core/registration/alignment.ts';
import type { ChainRow, Report } from '../../src-core/run/result.ts';
import type { Progress } from '../../src-core/run/run.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import type { FrameChoices } from '../project/frame-choices.ts';
import type { Command } from './commands.ts';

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
  readonly colour: boolean;
  readonly bits: number;
  readonly frames: readonly { readonly name: string; readonly number: number }[];
  readonly leftOut: readonly LeftOutFrame[];
  readonly warnings: readonly string[];
  /** The values that the files can hold, those that the frames mostly do hold, and the better of the two to show. */
  readonly levels: { readonly full: Range; readonly occupied: Range; readonly initial: Range };
}

export interface FrameMotion extends FrameAlignment {
  /** How far the frame's centre has moved. */
  readonly shift: readonly [number, number];
  readonly degrees: number;
  readonly zoom: number;
}

export interface AlignmentSummary {
  readonly id: string;
  /** An index into the stack's frames. */
  readonly reference: number;
  readonly model: MotionModel;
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

export interface Notice {
  readonly tone: 'error' | 'done';
  readonly text: string;
}

/** The part of the state that the engine decides. */
export interface EngineState {
  readonly stack: StackSummary | null;
  readonly alignment: AlignmentSummary | null;
  /** Reading or registration under way. */
  readonly preparing: Progress | null;
  /** Why the frames could not be read or registered. */
  readonly fault: string | null;
  /** Start was pressed before the frames were ready. */
  readonly waitingToStart: boolean;
  readonly run: RunSummary | null;
  readonly progress: (Progress & { readonly secondsLeft: number | null }) | null;
  readonly earlier: readonly RunSummary[];
  readonly notice: Notice | null;
}

export interface WindowState extends EngineState, Recipe {
  /** Changes when other inputs are opened. */
  readonly opening: number;
  readonly projectPath: string | null;
  /** A run is under way or waiting, so that the job cannot change. */
  readonly busy: boolean;
  /** There is a result that has been neither saved nor exported. */
  readonly unsaved: boolean;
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
