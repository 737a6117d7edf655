// From a window of frames to the job that the pipeline takes.

import { checkMemory } from '../../../src-core/execute/check-memory.ts';
import type { Workers } from '../../../src-core/execute/worker-tasks.ts';
import type { Homography } from '../../../src-core/image/homography.ts';
import { intersect } from '../../../src-core/image/picture.ts';
import { grow, wholeOf } from '../../../src-core/image/regions.ts';
import type { Frame } from '../../../src-core/image/stack.ts';
import { alignStack } from '../../../src-core/register/align-stack.ts';
import { type Job, usedFrames } from '../../../src-core/register/job.ts';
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
  readonly meter: SequenceMeter;
}

export async function jobFor(
  frames: readonly Frame[],
  given: Settings,
  { clip, workers, signal }: Making,
): Promise<Job> {
  const [stack, settings] = [clip.stackOf(frames), { ...given, frames: undefined }];
  checkMemory({ stack, settings }, workers.memory);
  return { stack, settings, alignment: await alignStack(stack, settings, workers, { signal }) };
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
