// One blur and one noise law for a whole shot.

import type { ShotCamera } from '../../../src-core/estimate/shot-camera.ts';
import { varianceOf } from '../../../src-core/model/optics/optics.ts';
import { learnShot } from '../../../src-core/pipeline.ts';
import type { Report } from '../../../src-core/report/result.ts';
import type { ShotReport } from '../../../src-core/sequence/sequence-report.ts';
import { windowAround } from '../../../src-core/sequence/shots.ts';
import { FrameWindow } from './frame-window.ts';
import type { Survey, SurveyedShot } from './survey.ts';
import { jobFor, type Making, numbersUsedIn, viewOf, withOwnRegion } from './window-job.ts';

/** A shot's camera is learnt on at least so many frames, however short the window. */
export const LEAST_LEARNT_ON = 9;

/** A wrong blur would spoil every frame. So a shot of this many windows learns it in three places, and takes the median. */
const WINDOWS_IN_LONG_SHOT = 3;

export interface Learnt {
  readonly camera: ShotCamera;
  readonly learntOn: readonly number[];
}

/** The sharpest frame leads: a blur that is too narrow leaves the others soft, and one that is too wide would make it ring. */
async function learnAround(at: number, places: readonly number[], index: number, making: Making): Promise<Learnt> {
  const { clip, survey, settings, workers, signal, meter, planned } = making;
  const reader = new FrameWindow(clip, survey, places);
  const frames = await reader.take(places).finally(() => reader.close());
  const job = await jobFor(frames, { ...withOwnRegion(settings, viewOf(at, making)), reference: 'sharpest' }, making);
  for (const learning = learnShot(job, workers); ; ) {
    signal?.throwIfAborted();
    const { done, value } = await learning.next();
    if (done) return { camera: value, learntOn: numbersUsedIn(job) };
    meter.step('learning', index, planned.length);
  }
}

/** It keeps away from the shot's ends, which may fade. `index` is that of the result that waits for it. */
export async function learnCamera(shot: SurveyedShot, index: number, making: Making): Promise<Learnt> {
  const size = Math.max(making.window, LEAST_LEARNT_ON);
  const chosen = shot.chosen.filter((at) => !shot.strays.includes(at));
  const found: Learnt[] = [];
  for (const share of chosen.length >= WINDOWS_IN_LONG_SHOT * size ? [1 / 6, 1 / 2, 5 / 6] : [1 / 2]) {
    const at = chosen[Math.floor(share * chosen.length)] ?? shot.chosen[0];
    found.push(await learnAround(at, windowAround(shot, at, size), index, making));
  }
  const opticsOf = ({ camera: { blur } }: Learnt): number => (blur.optics ? varianceOf(blur.optics) : 0);
  const softnessOf = ({ camera }: Learnt): number => camera.blur.softness;
  return found.sort((a, b) => opticsOf(a) - opticsOf(b) || softnessOf(a) - softnessOf(b))[found.length >> 1];
}

export function reportShot(
  shot: SurveyedShot,
  { camera, learntOn }: Learnt,
  report: Report,
  { entries }: Survey,
): ShotReport {
  const { blur, blurSigma, blurBasis, deblur, resolution, resolutionReason, view } = report;
  const [{ level, unit }, { byLevel, bySlope }] = [camera.units, camera.noise.law];
  return {
    first: entries[shot.chosen[0]].number,
    last: entries[shot.chosen[shot.chosen.length - 1]].number,
    ...{ learntOn, blur, blurSigma, blurBasis, deblur, resolution, resolutionReason, view },
    noiseLaw: { level, byLevel: byLevel / unit, bySlope: bySlope / unit ** 2 },
  };
}
