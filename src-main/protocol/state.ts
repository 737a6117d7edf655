// All that the window shows, but for pixels. Areas are in the reference frame's pixels.

import type { Progress } from '../../src-core/execute/run.ts';
import type { Homography } from '../../src-core/image/homography.ts';
import type { Rectangle } from '../../src-core/image/picture.ts';
import type { Size } from '../../src-core/image/regions.ts';
import type { LeftOutFrame } from '../../src-core/image/stack.ts';
import type { ChainRow } from '../../src-core/infer/gibbs-run.ts';
import type { FrameAlignment, MotionModel } from '../../src-core/register/alignment.ts';
import type { Report } from '../../src-core/report/result.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import type { Presentation } from '../project/presentation.ts';
import type { Recipe } from '../project/recipe.ts';
import type { ClipState } from './clip.ts';
import type { Command } from './commands.ts';
import type { ExampleName } from './examples.ts';
import type { Tone } from './requests.ts';

export type { Recipe };
export type Range = readonly [low: number, high: number];
export type Theme = 'system' | 'light' | 'dark';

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
  /** The motion in whole frames' pixels, and the point of the frame whose shift is given. */
  readonly whole: Homography;
  readonly anchor: readonly [number, number];
}

export interface RankedFrame {
  readonly name: string;
  readonly number: number;
  readonly sharpness: number;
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
  /** The frames that the quality cut chooses from, in the order that it keeps them. Those in use come first. */
  readonly ranking: readonly RankedFrame[];
  /** Why the motion may not support the chosen scale. Empty if it does. */
  readonly advice: readonly string[];
  readonly warnings: readonly string[];
}

export type RunStatus = 'running' | 'pausing' | 'paused' | 'stepping' | 'stopping' | 'finished' | 'interrupted';

export interface RunSummary {
  /** From 1, counting the runs on these inputs. */
  readonly id: number;
  readonly status: RunStatus;
  readonly job: Recipe;
  readonly area: Rectangle;
  /** Grows each time that the run comes to an end. */
  readonly revision: number;
  /** It was stopped short of what its settings ask for. */
  readonly stoppedEarly: boolean;
  /** The share of a finished run's picture that it did not come to. */
  readonly unreached: number;
  /** Like the engine's own, of the files that it read. */
  readonly digest: string | null;
  /** The command line's options for its choices of frames. */
  readonly options: readonly string[];
  /** Its settings alone may not give its number of samples, since some were added. */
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

export type QueueSettings = Pick<Settings, 'scale' | 'preset'>;

export interface QueueItem {
  readonly id: number;
  readonly name: string;
  /** `ready` is written, but not yet fetched by a browser. */
  readonly status: 'waiting' | 'running' | 'ready' | 'done' | 'failed';
  readonly settings: QueueSettings;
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
  /** Stands for the content of the files that were read. Null until they are hashed, or if they cannot be. */
  readonly digest: string | null;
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

/** How much of the document is safe. */
export interface Standing {
  /** Something would be lost if it were closed. */
  readonly unsaved: boolean;
  /** What that is, but for the clip, in sentences. Empty if it is nothing. */
  readonly unsavedText: string;
  /** The clip has frames that have not been exported. */
  readonly unsavedClip: boolean;
  /** Where each run is, by its id, if it is anywhere but in the window. */
  readonly keptRuns: Readonly<Record<number, 'project' | 'exported'>>;
  /** The runs for which another would leave no room, and which would then be lost, or leave the project. */
  readonly runsAtRisk: readonly number[];
}

export interface DocumentState extends Recipe {
  readonly presentation: Presentation;
  readonly projectPath: string | null;
  readonly canUndo: boolean;
  readonly canRedo: boolean;
}

export interface WindowState extends EngineState, DocumentState, Standing, Consequences {
  /** Changes when other inputs are opened. */
  readonly opening: number;
  /** The name of what is being tried, and will take the document's place if it can be read. */
  readonly incoming: string | null;
  /** Why the frames could not be read or registered. */
  readonly fault: string | null;
  /** Why the last edit was taken back. */
  readonly refusal: string | null;
  /** How many have been. */
  readonly refusals: number;
  /** Names the request that last changed the presentation. */
  readonly presentedBy: string;
  /** A run is under way or waiting, so that the job cannot change. */
  readonly busy: boolean;
  /** What has changed since the run on show was made. `files` is their content. */
  readonly outdated: 'frames' | 'settings' | 'files' | null;
  /** Where a browser's uploads are kept, which means nothing to the user. */
  readonly uploadFolder: string | null;
  /** What a stack that is queued now would get. */
  readonly queueSettings: QueueSettings;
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
