// Runs a sequence, and keeps beside each of its results the frame that it was made for.

import { statfs } from 'node:fs/promises';
import { intersect } from '../../../../src-core/image/picture.ts';
import { grow, wholeOf } from '../../../../src-core/image/regions.ts';
import type { Frame } from '../../../../src-core/image/stack.ts';
import { InputError } from '../../../../src-core/numeric/input-error.ts';
import { clipBytes, formatBytes } from '../../../../src-core/sequence/clip-size.ts';
import { makeFolder } from '../../../formats/make-folder.ts';
import { isReadable } from '../../../formats/stack/catalogue.ts';
import type { ClipSummary } from '../../../protocol/clip.ts';
import type { SequenceFrame } from '../../sequence/make-frames.ts';
import type { SequencePlan } from '../../sequence/plan.ts';
import { reconstructSequence, type SequenceOptions } from '../../sequence/reconstruct-sequence.ts';
import { clipPlanOf, openInput, sequenceJobOf } from './clip-job.ts';
import { ClipStore } from './clip-store.ts';

/** In frame pixels, for bicubic interpolation at a region's edge. */
const MARGIN = 2;

export interface ClipMaking extends Pick<SequenceOptions, 'signal' | 'onProgress' | 'scratch' | 'uploadFolder'> {
  readonly folder: string;
  readonly name: string | null;
  /** Gets the store, with the frames that an earlier run finished, before another is made. */
  onPlan(store: ClipStore): void;
  onFrame(frame: SequenceFrame): void;
}

async function checkRoom({ folder, plan, scale, finished }: ClipStore): Promise<void> {
  const frames = plan.frames.length - finished.length;
  const needed = clipBytes(plan.area, scale, plan.channels * (plan.allChannels?.count ?? 1), frames);
  const disk = await statfs(folder).catch(() => null);
  // Some network disks report no size at all.
  if (!disk?.blocks || needed <= disk.bavail * disk.bsize) return;
  throw new InputError(
    `These ${frames} frames need about ${formatBytes(needed)} in the temporary folder, which has ${formatBytes(disk.bavail * disk.bsize)} free: choose a range, a region or a smaller scale.`,
  );
}

export async function makeClip(
  summary: ClipSummary,
  { folder, name, onPlan, onFrame, ...options }: ClipMaking,
): Promise<void> {
  const job = sequenceJobOf(summary);
  let originals: AsyncGenerator<Frame> | undefined;
  let store!: ClipStore;

  /** It goes before the frame's result, so that no finished frame is without it. */
  const keepNextOriginal = async (): Promise<void> => {
    const index = store.finished.length;
    const wanted = store.plan.frames[index];
    if (!wanted) return;
    const frame: Frame | undefined = (await originals?.next())?.value;
    if (frame?.number !== wanted.number)
      throw new InputError(`Cannot read ${wanted.name} again: it has changed, or is gone.`);
    const whole = wholeOf(frame);
    await store.keepOriginal(
      index,
      frame,
      job.sequence.stabilise ? whole : intersect(grow(store.plan.area, MARGIN), whole),
    );
  };

  const begin = async (plan: SequencePlan): Promise<void> => {
    const input = await openInput(job, plan);
    store = new ClipStore(folder, clipPlanOf(plan, job, input, name), job.settings.scale);
    await store.takeStock();
    await checkRoom(store);
    const due = plan.frames.slice(store.finished.length).map(({ number }) => input.all[number - 1]);
    originals = input.read(due.filter(isReadable));
    await keepNextOriginal();
    onPlan(store);
  };

  await makeFolder(folder);
  const destination = { folder: ClipStore.resultsIn(folder) };
  try {
    for await (const frame of reconstructSequence(job, { ...options, destination, onPlan: begin })) {
      store.finished[frame.index] = { frame: frame.report };
      onFrame(frame);
      await keepNextOriginal();
    }
  } finally {
    await originals?.return(undefined);
  }
}
