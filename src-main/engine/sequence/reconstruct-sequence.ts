// Every frame of a clip. The command line, the library and the window all run this one function.

import { createHash } from 'node:crypto';
import type { Look } from '../../../src-core/image/look.ts';
import type { PlannedFrame, SequenceReport, VideoReport } from '../../../src-core/sequence/sequence-report.ts';
import { formatNumbers, gatherWarnings } from '../../../src-core/sequence/sequence-report.ts';
import type { SequenceSettings } from '../../../src-core/sequence/sequence-settings.ts';
import { CUT_CONTEXT } from '../../../src-core/sequence/shots.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { type Clip, type ClipInput, openClip } from '../../formats/sequence/clip.ts';
import {
  checkDestination,
  type Destination,
  type Finished,
  SequenceFolder,
} from '../../formats/sequence/sequence-folder.ts';
import { intervalOf, timingOf } from '../../formats/sequence/timing.ts';
import type { Entry } from '../../formats/stack/catalogue.ts';
import type { FrameChoices } from '../../project/frame-choices.ts';
import { mapSettingPaths } from '../../project/stored-paths.ts';
import { VERSION } from '../../version.ts';
import { startThreadPool, type ThreadPool } from '../thread-pool.ts';
import { holdViews } from './hold-views.ts';
import { LEAST_LEARNT_ON, makeFrames, type SequenceFrame } from './make-frames.ts';
import { SequenceMeter, type SequenceProgress } from './sequence-meter.ts';
import { type Survey, surveyClip } from './survey.ts';

export interface SequenceJob {
  readonly input: ClipInput;
  readonly settings: Settings;
  readonly sequence: SequenceSettings;
  /** Excluded frames get no result, and serve no other. Edited motion is to one reference, and plays no part. */
  readonly choices?: FrameChoices;
}

/** What is known before the first frame is made. */
export interface SequencePlan extends Pick<SequenceReport, 'width' | 'height' | 'channels' | 'interval' | 'pixelSize'> {
  readonly frames: readonly PlannedFrame[];
  /** How many of them an earlier run has finished. They are in the files, and are not yielded again. */
  readonly resumedFrames: number;
  /** How the video shows the mean. */
  readonly look: Look;
}

export interface SequenceOptions {
  /** Threads that are already running. Without them, some are started and ended. */
  readonly pool?: ThreadPool;
  /** Where the files go. Without it, none is written, and nothing is kept of an interrupted run. */
  readonly destination?: Destination;
  readonly signal?: AbortSignal;
  readonly onPlan?: (plan: SequencePlan) => void;
  readonly onProgress?: (progress: SequenceProgress) => void;
}

function planOf(
  clip: Clip,
  { entries, shots, region, channels, look }: Survey,
  settings: Settings,
): Omit<SequencePlan, 'resumedFrames'> {
  const { scale } = settings;
  const frames = shots.flatMap(({ chosen }, shot) =>
    chosen.map((at) => {
      const { name, number, time } = entries[at];
      return { name, number, ...(time !== undefined && { time }), shot: shot + 1 };
    }),
  );
  const { pixelSize, pixelAspect = 1 } = clip.metadata;
  const size = settings.pixelSize ? [settings.pixelSize, settings.pixelSize / pixelAspect] : pixelSize;
  return {
    ...{ width: scale * region.width, height: scale * region.height, channels, frames, look },
    interval: intervalOf(frames)?.seconds ?? null,
    pixelSize: size ? [size[0] / scale, size[1] / scale] : null,
  };
}

/** Side files count by their content, which is in the digest, and so may move. The threads change no pixel. */
function fingerprintOf({ settings, sequence }: SequenceJob, { digest }: Survey, plan: object): string {
  const decisive = { ...mapSettingPaths(settings, () => 'file'), ...sequence, threads: undefined };
  return createHash('sha256')
    .update(JSON.stringify([VERSION, digest, decisive, plan]))
    .digest('hex');
}

function clipWarnings(
  { settings, sequence }: SequenceJob,
  clip: Clip,
  frames: readonly PlannedFrame[],
  hasData: boolean,
): string[] {
  const leftOut = clip.leftOut();
  const lacking = `No result was made for frame ${formatNumbers(leftOut.map(({ number }) => number))}. ${leftOut[0]?.name}: ${leftOut[0]?.reason}`;
  const uneven =
    "The frames are not evenly spaced in time. The TIFFs state their mean interval, and report.json has each one's time.";
  const unused =
    'The reference was not used, since each frame is its own. With stabilising, it names the view to hold.';
  return [
    ...clip.warnings,
    ...(leftOut.length > 0 ? [lacking] : []),
    ...(hasData && intervalOf(frames)?.isEven === false ? [uneven] : []),
    ...(settings.reference !== undefined && !sequence.stabilise ? [unused] : []),
  ];
}

async function* run(
  job: SequenceJob,
  options: SequenceOptions,
  { workers }: ThreadPool,
): AsyncGenerator<SequenceFrame, SequenceReport> {
  const { input, settings, sequence, choices } = job;
  const { destination, signal } = options;
  const meter = new SequenceMeter(options.onProgress);
  signal?.throwIfAborted();
  if (destination) await checkDestination(destination, 'paths' in input ? input.paths : []);
  const margin = Math.max(sequence.window, LEAST_LEARNT_ON) - 1 + CUT_CONTEXT;
  const isExcluded = (entry: Entry): boolean => choices?.excluded.some(({ name }) => name === entry.name) ?? false;
  const clip = await openClip(input, settings, { margin, signal, isExcluded });
  const matching = { settings, pool: workers, signal, stackOf: clip.stackOf };
  const survey = await surveyClip(clip, matching, (done) => meter.step('surveying', done, clip.entries.length));
  const planned = planOf(clip, survey, settings);
  const { frames, look, ...shape } = planned;
  const total = frames.length;
  const folder =
    destination &&
    new SequenceFolder(
      destination,
      {
        ...shape,
        look,
        pixelAspect: clip.metadata.pixelAspect,
        recording: clip.recording,
        timing: timingOf(frames, clip.all, Boolean(survey.entries[0].source.isVideo), sequence.fps),
        fingerprint: fingerprintOf(job, survey, planned),
        data: sequence.data,
      },
      signal,
    );
  try {
    await folder?.open();
    const finished: Finished[] = folder?.finished ?? [];
    const resumedFrames = finished.length;
    options.onPlan?.({ ...planned, resumedFrames });
    const held = sequence.stabilise
      ? await holdViews(clip, survey, matching, (done) => meter.step('steadying', done, total))
      : undefined;
    const making = {
      ...{ clip, survey, settings, workers, signal, planned: frames, toView: held?.toView, window: sequence.window },
      onProgress: (stage: 'learning' | 'frames', index: number, share: number) =>
        meter.step(stage, index, total, share),
    };
    for await (const frame of makeFrames(making, resumedFrames)) {
      const record = { frame: frame.report, ...(frame.shot.first === frame.report.number && { shot: frame.shot }) };
      if (folder) await folder.add(frame, record);
      else finished.push(record);
      meter.step('frames', frame.index + 1, total);
      yield frame;
    }
    const reportWith = async (video?: VideoReport, ofVideo: readonly string[] = []): Promise<SequenceReport> => {
      const reports = finished.map(({ frame }) => frame);
      const { node, v8, electron } = process.versions;
      return {
        format: 1,
        kind: 'sequence',
        ...shape,
        startTime: clip.metadata.startTime,
        video,
        resumedFrames,
        shots: finished.flatMap(({ shot }) => shot ?? []),
        frames: reports,
        leftOut: clip.leftOut(),
        notes: [...clip.notes],
        warnings: [
          ...clipWarnings(job, clip, frames, Boolean(folder) && sequence.data),
          ...(held?.warnings ?? []),
          ...gatherWarnings(reports),
          ...ofVideo,
        ],
        settings: { ...settings, ...sequence },
        versions: { resolvent: VERSION, node, v8, ...(electron && { electron }) },
        seconds: meter.seconds(),
      };
    };
    if (!folder) return await reportWith();
    meter.step('writing', total, total);
    return await folder.finish(reportWith);
  } finally {
    await folder?.close();
  }
}

/**
 * Yields each chosen frame's result in order, once it is in the files, and returns the report. No work is done between
 * one `next` and the following one. Ending it early, like an abort, keeps the finished frames for a later run.
 */
export async function* reconstructSequence(
  job: SequenceJob,
  options: SequenceOptions = {},
): AsyncGenerator<SequenceFrame, SequenceReport> {
  const pool = options.pool ?? startThreadPool(job.settings.threads);
  try {
    return yield* run(job, options, pool);
  } catch (error) {
    throw options.signal?.aborted ? options.signal.reason : error;
  } finally {
    if (!options.pool) await pool.close();
  }
}
