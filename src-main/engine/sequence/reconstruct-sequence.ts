// Every frame of a clip. The command line, the library and the window all run this one function.

import type { Workers } from '../../../src-core/execute/worker-tasks.ts';
import type { InputRecord } from '../../../src-core/report/record.ts';
import type { SequenceReport, VideoReport } from '../../../src-core/sequence/sequence-report.ts';
import { InputHasher } from '../../formats/input-hasher.ts';
import {
  checkDestination,
  type Destination,
  type Finished,
  SequenceFolder,
} from '../../formats/sequence/sequence-folder.ts';
import type { Night } from '../../formats/stack/night.ts';
import type { PassingFolders } from '../record-run.ts';
import { startThreadPool, type ThreadPool } from '../thread-pool.ts';
import { makeChannels, surveyChannels } from './channels.ts';
import { holdViews } from './hold-views.ts';
import type { SequenceFrame } from './make-frames.ts';
import { layoutOf, planOf, type SequenceJob, type SequencePlan } from './plan.ts';
import { reportSequence } from './report.ts';
import { SequenceMeter, type SequenceProgress } from './sequence-meter.ts';

export interface SequenceOptions extends PassingFolders {
  /** Threads that are already running. Without them, some are started and ended. */
  readonly pool?: ThreadPool;
  /** Where the files go. Without it, none is written, and nothing is kept of an interrupted run. */
  readonly destination?: Destination;
  readonly signal?: AbortSignal;
  /** `resumedFrames` are those that an earlier run has finished. They are in the files, and are not yielded again. */
  readonly onPlan?: (plan: SequencePlan, resumedFrames: number) => unknown;
  readonly onProgress?: (progress: SequenceProgress) => void;
}

async function* run(
  job: SequenceJob,
  options: SequenceOptions,
  workers: Workers,
  hasher: InputHasher,
): AsyncGenerator<SequenceFrame, SequenceReport> {
  const { input, sequence } = job;
  const { destination, signal } = options;
  const meter = new SequenceMeter(options.onProgress);
  signal?.throwIfAborted();
  if (destination) await checkDestination(destination, 'paths' in input ? input.paths : []);
  let hashes = async (): Promise<InputRecord[]> => [];
  const onFiles = async (night: Night): Promise<void> => {
    hashes = await hasher.begin(night, job.settings);
  };
  const channels = await surveyChannels(job, { workers, signal, meter, onFiles });
  const { clip, survey, matching } = channels.guide;
  const plan = planOf(job, channels);
  const total = plan.frames.length;
  const folder = destination && new SequenceFolder(destination, layoutOf(job, channels, plan), signal);
  try {
    await folder?.open();
    const finished: Finished[] = folder?.finished ?? [];
    const resumedFrames = finished.length;
    await options.onPlan?.(plan, resumedFrames);
    const onSteadied = (done: number): void => meter.step('steadying', done, total);
    const held = sequence.stabilise ? await holdViews(clip, survey, matching, onSteadied) : undefined;
    const making = { window: sequence.window, workers, signal, meter, planned: plan.frames, toView: held?.toView };
    for await (const frame of makeChannels(channels, making, resumedFrames)) {
      const record = { frame: frame.report, ...(frame.shot.first === frame.report.number && { shot: frame.shot }) };
      if (folder) await folder.add(frame, record);
      else finished.push(record);
      meter.step('frames', frame.index + 1, total);
      yield frame;
    }
    const reportWith = async (video?: VideoReport, ofVideo: readonly string[] = []): Promise<SequenceReport> => {
      const inputs = [...(input.records ?? []), ...(await hashes())];
      signal?.throwIfAborted();
      const warnings = [...(held?.warnings ?? []), ...ofVideo];
      const outcome = { finished, inputs, video, resumedFrames, warnings, seconds: meter.seconds() };
      return reportSequence(job, clip, plan, outcome, options);
    };
    if (!folder) return await reportWith();
    meter.step('writing', total, total);
    return await folder.finish(reportWith);
  } finally {
    await folder?.close();
  }
}

/**
 * Yields each chosen frame's result in order, once it is in the files, and returns the report. A frame is made only
 * when it is asked for. Ending the iteration early, like an abort, keeps the finished frames for a later run.
 */
export async function* reconstructSequence(
  job: SequenceJob,
  options: SequenceOptions = {},
): AsyncGenerator<SequenceFrame, SequenceReport> {
  const { signal } = options;
  const [pool, hasher] = [options.pool ?? startThreadPool(job.settings.threads), new InputHasher(signal)];
  try {
    return yield* run(job, options, pool.workers, hasher);
  } catch (error) {
    throw signal?.aborted ? signal.reason : error;
  } finally {
    hasher.close();
    if (!options.pool) await pool.close();
  }
}
