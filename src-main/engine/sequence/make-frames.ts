// The second pass: each shot's camera once, then its frames from a window that slides along it.

import { type ShotCamera, settingsUnder } from '../../../src-core/estimate/shot-camera.ts';
import { checkMemory } from '../../../src-core/execute/check-memory.ts';
import type { RunEvent } from '../../../src-core/execute/run.ts';
import type { Workers } from '../../../src-core/execute/worker-tasks.ts';
import { type Homography, toRows } from '../../../src-core/image/homography.ts';
import { intersect, type Picture } from '../../../src-core/image/picture.ts';
import { grow, wholeOf } from '../../../src-core/image/regions.ts';
import type { Frame } from '../../../src-core/image/stack.ts';
import { learnShot, startShotFrame } from '../../../src-core/pipeline.ts';
import { alignStack } from '../../../src-core/register/align-stack.ts';
import { type Job, usedFrames } from '../../../src-core/register/job.ts';
import { luminanceOf } from '../../../src-core/register/luminance.ts';
import { forWindow } from '../../../src-core/report/advice.ts';
import type { Report } from '../../../src-core/report/result.ts';
import { isExact } from '../../../src-core/sampling/samplers.ts';
import { type HeldView, intoView, KERNEL_REACH } from '../../../src-core/sequence/into-view.ts';
import type { PlannedFrame, SequenceFrameReport, ShotReport } from '../../../src-core/sequence/sequence-report.ts';
import { windowAround } from '../../../src-core/sequence/shots.ts';
import { regionSeen } from '../../../src-core/sequence/steady-view.ts';
import { EFFORTS } from '../../../src-core/settings/presets.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { formatRegion } from '../../../src-core/settings/values.ts';
import type { Clip } from '../../formats/sequence/clip.ts';
import { secondsSince } from '../reconstruct-stack.ts';
import { FrameWindow } from './frame-window.ts';
import type { SequenceMeter } from './sequence-meter.ts';
import type { Survey, SurveyedShot } from './survey.ts';

/** A shot's camera is learnt on at least so many frames, however short the window. */
export const LEAST_LEARNT_ON = 9;

export interface SequenceFrame {
  /** Its place among the results, from 0. */
  readonly index: number;
  /** As in a reconstruction's result. Where the view is held, both are NaN beyond the frame's own edges. */
  readonly mean: Picture;
  readonly std: Picture;
  readonly report: SequenceFrameReport;
  readonly shot: ShotReport;
}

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

interface Learnt {
  readonly camera: ShotCamera;
  readonly learntOn: readonly number[];
}

/** A clip is a large image: its frames get as few samples as the tiles of one. The mean does not depend on them. */
function withClipSamples(settings: Settings): Settings {
  const { samples, maxSeconds, targetError, preset } = settings;
  if ((samples ?? maxSeconds ?? targetError) !== undefined || !isExact(settings)) return settings;
  return { ...settings, samples: EFFORTS[preset].fewerSamples[0] };
}

async function jobFor(frames: readonly Frame[], given: Settings, { clip, workers, signal }: Making): Promise<Job> {
  const [stack, settings] = [clip.stackOf(frames), { ...given, frames: undefined }];
  checkMemory({ stack, settings }, workers.memory);
  return { stack, settings, alignment: await alignStack(stack, settings, workers, { signal }) };
}

/** Undefined unless the view is held. A region is then wherever the frame shows it, with room to interpolate. */
function viewOf(at: number, { survey, toView: maps, settings }: Making): HeldView | undefined {
  const toView = maps?.get(at);
  if (!toView) return undefined;
  const { region } = survey;
  const whole = wholeOf(survey.entries[at].source);
  const seen = (settings.roi && regionSeen(region, toView, whole)) || whole;
  const own = intersect(grow(seen, Math.ceil(KERNEL_REACH / settings.scale)), whole);
  return { own, region, toView, scale: settings.scale };
}

function withOwnRegion(settings: Settings, view?: HeldView): Settings {
  return view && settings.roi ? { ...settings, roi: formatRegion(view.own) } : settings;
}

/**
 * The middle of a shot is its most usual part, since its ends may fade. The sharpest frame there leads: a blur that is
 * too narrow leaves the others soft, and one that is too wide would make it ring.
 */
async function learn(shot: SurveyedShot, index: number, making: Making): Promise<Learnt> {
  const { clip, survey, settings, workers, signal } = making;
  const chosen = shot.chosen.filter((at) => !shot.strays.includes(at));
  const middle = chosen[chosen.length >> 1] ?? shot.chosen[0];
  const places = windowAround(shot, middle, Math.max(making.window, LEAST_LEARNT_ON));
  const reader = new FrameWindow(clip, survey, places);
  const frames = await reader.take(places).finally(() => reader.close());
  const job = await jobFor(
    frames,
    { ...withOwnRegion(settings, viewOf(middle, making)), reference: 'sharpest' },
    making,
  );
  for (const learning = learnShot(job, workers); ; ) {
    signal?.throwIfAborted();
    const { done, value } = await learning.next();
    if (done) return { camera: value, learntOn: usedFrames(job).map((used) => job.stack.frames[used].number) };
    making.meter.step('learning', index, making.planned.length);
  }
}

function reportShot(shot: SurveyedShot, { camera, learntOn }: Learnt, report: Report, { entries }: Survey): ShotReport {
  const { blur, blurSigma, blurBasis, deblur, resolution, resolutionReason, view } = report;
  const [{ level, unit }, { byLevel, bySlope }] = [camera.units, camera.noise.law];
  return {
    first: entries[shot.chosen[0]].number,
    last: entries[shot.chosen[shot.chosen.length - 1]].number,
    ...{ learntOn, blur, blurSigma, blurBasis, deblur, resolution, resolutionReason, view },
    noiseLaw: { level, byLevel: byLevel / unit, bySlope: bySlope / unit ** 2 },
  };
}

/** The results from the one at `first` on. Each depends on its shot and its window alone, never on those before it. */
export async function* makeFrames(making: Making, first: number): AsyncGenerator<SequenceFrame> {
  const { clip, survey, planned, window, workers, signal, meter } = making;
  const due = survey.shots.flatMap((shot) => shot.chosen.map((at) => ({ shot, at }))).slice(first);
  const needed = new Set<number>();
  for (const { shot, at } of due) for (const place of windowAround(shot, at, window)) needed.add(place);
  const reader = new FrameWindow(
    clip,
    survey,
    [...needed].sort((a, b) => a - b),
  );
  let learnt: Learnt | undefined;
  try {
    for (const [step, { shot, at }] of due.entries()) {
      const index = first + step;
      if (!learnt || shot !== due[step - 1].shot) learnt = await learn(shot, index, making);
      meter.step('frames', index, planned.length);
      const start = performance.now();
      const { camera } = learnt;
      const places = windowAround(shot, at, window);
      // The frames around a stray one are needed again.
      const frames = await reader.take(places, shot.strays.includes(at) ? 0 : places[0]);
      const view = viewOf(at, making);
      const settings = withOwnRegion(settingsUnder(withClipSamples(making.settings), camera), view);
      const frame = frames[places.indexOf(at)];
      // Nothing can be registered to a blank frame.
      const usable = luminanceOf(frame).spread > 0 ? frames : [frame];
      const job = await jobFor(usable, { ...settings, reference: frame.number }, making);
      const onEvent = (event: RunEvent): void => {
        if (event.type === 'progress') meter.step('frames', index, planned.length, event.progress.fraction);
      };
      const result = await startShotFrame(job, camera, workers, { signal, onEvent }).result;
      const { mean, std } = view ? intoView(result, view) : result;
      const { report } = result;
      const own = {
        ...planned[index],
        sources: usedFrames(job).map((used) => job.stack.frames[used].number),
        ...(view && { toView: toRows(view.toView) }),
        noiseStd: report.noiseStd,
        localMotion: report.localMotion,
        warnings: report.warnings.map(forWindow),
        seconds: secondsSince(start),
      };
      yield { index, mean, std, report: own, shot: reportShot(shot, learnt, report, survey) };
    }
  } finally {
    await reader.close();
  }
}
