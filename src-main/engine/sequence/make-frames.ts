// The second pass: each shot's camera once, then its frames from a window that slides along it.

import { settingsUnder } from '../../../src-core/estimate/shot-camera.ts';
import type { RunEvent } from '../../../src-core/execute/run.ts';
import { toRows } from '../../../src-core/image/homography.ts';
import type { Picture } from '../../../src-core/image/picture.ts';
import { startShotFrame } from '../../../src-core/pipeline.ts';
import { forWindow } from '../../../src-core/report/advice.ts';
import { isExact } from '../../../src-core/sampling/samplers.ts';
import { intoView } from '../../../src-core/sequence/into-view.ts';
import type { SequenceFrameReport, ShotReport } from '../../../src-core/sequence/sequence-report.ts';
import { windowAround } from '../../../src-core/sequence/shots.ts';
import { EFFORTS } from '../../../src-core/settings/presets.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { secondsSince } from '../reconstruct-stack.ts';
import { FrameWindow } from './frame-window.ts';
import { type Learnt, learnCamera, reportShot } from './learn-camera.ts';
import { jobFor, type Making, numbersUsedIn, viewOf, withOwnRegion } from './window-job.ts';

export interface SequenceFrame {
  /** Its place among the results, from 0. */
  readonly index: number;
  /** As in a reconstruction's result. Where the view is held, both are NaN beyond the frame's own edges. */
  readonly mean: Picture;
  readonly std: Picture;
  /** Where all channels are made: each one's pictures. `mean` and `std` are then the guide's. */
  readonly allChannels?: readonly Pick<SequenceFrame, 'mean' | 'std'>[];
  readonly report: SequenceFrameReport;
  readonly shot: ShotReport;
}

/** A clip is a large image: its frames get as few samples as the tiles of one. The mean does not depend on them. */
function withClipSamples(settings: Settings): Settings {
  const { samples, maxSeconds, targetError, preset } = settings;
  if ((samples ?? maxSeconds ?? targetError) !== undefined || !isExact(settings)) return settings;
  return { ...settings, samples: EFFORTS[preset].fewerSamples[0] };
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
      if (!learnt || shot !== due[step - 1].shot) learnt = await learnCamera(shot, index, making);
      meter.step('frames', index, planned.length);
      const start = performance.now();
      const { camera } = learnt;
      const places = windowAround(shot, at, window);
      // The frames around a stray one are needed again.
      const frames = await reader.take(places, shot.strays.includes(at) ? 0 : places[0]);
      const view = viewOf(at, making);
      const settings = withOwnRegion(settingsUnder(withClipSamples(making.settings), camera), view);
      const job = await jobFor(frames, { ...settings, reference: planned[index].number }, making);
      const onEvent = (event: RunEvent): void => {
        if (event.type === 'progress') meter.step('frames', index, planned.length, event.progress.fraction);
      };
      const result = await startShotFrame(job, camera, workers, { signal, onEvent }).result;
      const { mean, std } = view ? intoView(result, view) : result;
      const { report } = result;
      const own = {
        ...planned[index],
        sources: numbersUsedIn(job),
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
