// From a window of frames to the job that the pipeline takes.

import { checkMemory } from '../../../src-core/execute/check-memory.ts';
import type { Workers } from '../../../src-core/execute/worker-tasks.ts';
import type { Homography } from '../../../src-core/image/homography.ts';
import { intersect } from '../../../src-core/image/picture.ts';
import { grow, wholeOf } from '../../../src-core/image/regions.ts';
import type { Frame } from '../../../src-core/image/stack.ts';
import { alignStack } from '../../../src-core/register/align-stack.ts';
import { type Job, usedFrames } from '../../../src-core/register/job.ts';
import { luminanceOf } from '../../../src-core/register/luminance.ts';
import { type HeldView, KERNEL_REACH } from '../../../src-core/sequence/into-view.ts';
import type { PlannedFrame } from '../../../src-core/sequence/sequence-report.ts';
import { regionSeen } from '../../../src-core/sequence/steady-view.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { formatRegion } from '../../../src-core/settings/values.ts';
import type { Clip } from '../../formats/sequence/clip.ts';
import type { SequenceMeter } from './sequence-meter.ts';
import type { Survey } from './survey.ts';

export interface Making {
  readonly clip: Clip;
  readonly survey: Survey;
  readonly planned: readonly PlannedFrame[];
  readonly toView?: ReadonlyMap<number, Homography>;
  readonly settings: Settings;
  readonly window: number;
  readonly workers: Workers;
  readonly signal?: AbortSignal;
  readonly meter: Pick<SequenceMeter, 'step'>;
  /** The guiding channel's latest jobs, by their windows, and whether this channel follows them. */
  readonly guidance: { readonly jobs: Map<string, Job>; readonly follows: boolean };
}

/** A faint channel is never searched for its own motion. It starts from the guide's, with its own brightness. */
function following({ stack, alignment }: Job, frames: readonly Frame[], settings: Settings, clip: Clip): Job {
  const own = frames.filter(({ number }) => stack.frames.some((frame) => frame.number === number));
  const { reference, model, subject } = alignment;
  const placed = alignment.frames.map((frame) => ({ ...frame, gain: 1, offset: 0 }));
  return { stack: clip.stackOf(own), settings, alignment: { reference, model, subject, frames: placed, warnings: [] } };
}

export async function jobFor(frames: readonly Frame[], given: Settings, making: Making): Promise<Job> {
  const { clip, workers, signal, guidance } = making;
  const settings = { ...given, frames: undefined };
  const key = `${settings.reference} ${frames[0].number}`;
  if (guidance.follows) return following(guidance.jobs.get(key) as Job, frames, settings, clip);
  const own = frames.find(({ number }) => number === settings.reference);
  // Nothing can be registered to a blank frame.
  const stack = clip.stackOf(!own || luminanceOf(own).spread > 0 ? frames : [own]);
  checkMemory({ stack, settings }, workers.memory);
  const job = { stack, settings, alignment: await alignStack(stack, settings, workers, { signal }) };
  guidance.jobs.set(key, job);
  return job;
}

/** Undefined unless the view is held. A region is then wherever the frame shows it, with room to interpolate. */
export function viewOf(at: number, { survey, toView: maps, settings }: Making): HeldView | undefined {
  const toView = maps?.get(at);
  if (!toView) return undefined;
  const { region } = survey;
  const whole = wholeOf(survey.entries[at].source);
  const seen = (settings.roi && regionSeen(region, toView, whole)) || whole;
  const own = intersect(grow(seen, Math.ceil(KERNEL_REACH / settings.scale)), whole);
  return { own, region, toView, scale: settings.scale };
}

export function withOwnRegion(settings: Settings, view?: HeldView): Settings {
  return view && settings.roi ? { ...settings, roi: formatRegion(view.own) } : settings;
}

export function numbersUsedIn(job: Job): number[] {
  return usedFrames(job).map((used) => job.stack.frames[used].number);
}
