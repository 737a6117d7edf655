// A clip's files, as `resolvent sequence` writes them. Those of a stopped clip hold its finished frames.

import { createReadStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { createPicture, type Picture } from '../../../../src-core/image/picture.ts';
import type { InputRecord } from '../../../../src-core/report/record.ts';
import type { SequenceReport, VideoReport } from '../../../../src-core/sequence/sequence-report.ts';
import { InputHasher } from '../../../formats/input-hasher.ts';
import { VideoDraft } from '../../../formats/sequence/video-draft.ts';
import type { ClipExportRequest, ClipSummary } from '../../../protocol/clip.ts';
import type { Tone } from '../../../protocol/requests.ts';
import { exportName } from '../../../protocol/shared-pictures.ts';
import type { PassingFolders } from '../../record-run.ts';
import type { SequenceJob } from '../../sequence/plan.ts';
import { reportSequence } from '../../sequence/report.ts';
import { type NamedFile, type Written, writeFiles } from '../files.ts';
import { openInput, sequenceJobOf, sequencePlanOf } from './clip-job.ts';
import type { ClipStore } from './clip-store.ts';

/** Sharpening takes many times a block's own memory. */
const ROWS_AT_ONCE = 256;
const OWN_LEVELS = 'The video has a look that was chosen in the window, which the command does not repeat.';

export interface ExportableClip {
  readonly store: ClipStore;
  readonly summary: ClipSummary;
  readonly folders: PassingFolders;
  readonly isSky: boolean;
}

async function shownFrame({ store, isSky }: ExportableClip, index: number, look: Tone): Promise<Picture> {
  const { width, height, channels } = sequencePlanOf(store.plan, store.scale);
  const shown = createPicture(width, height, channels);
  for (let y = 0; y < height; y += ROWS_AT_ONCE) {
    const rows = { x: 0, y, width, height: Math.min(ROWS_AT_ONCE, height - y) };
    shown.data.set((await store.shownBlock(index, look, isSky, 1, rows)).data, y * width * channels);
  }
  return shown;
}

async function encodeVideo(clip: ExportableClip, look: Tone, folder: string): Promise<VideoReport> {
  const { plan, scale, finished } = clip.store;
  const timing = { ...plan.timing, ticks: plan.timing.ticks.slice(0, finished.length + 1) };
  const layout = {
    ...sequencePlanOf(plan, scale),
    look,
    timing,
    pixelAspect: plan.pixelAspect,
    recording: plan.recording,
  };
  const draft = new VideoDraft(folder, layout);
  for (const index of finished.keys()) {
    await draft.write(index, await shownFrame(clip, index, look));
    await draft.encodeFull(index + 1);
  }
  const sound = await draft.finish(join(folder, 'video.mp4'));
  return { ...draft.size, fps: timing.fps, hasSound: sound === 'kept', low: look.low, high: look.high };
}

async function reportSoFar(store: ClipStore, job: SequenceJob, folders: PassingFolders): Promise<SequenceReport> {
  const { plan, scale, finished } = store;
  const hasher = new InputHasher();
  try {
    let hashes = async (): Promise<InputRecord[]> => [];
    const input = await openInput(job, plan, async (night) => {
      hashes = await hasher.begin(night, job.settings);
    });
    const warnings = [
      `The run was stopped after ${finished.length} of its ${plan.frames.length} frames. The command makes them all.`,
    ];
    const seconds = { frames: finished.reduce((sum, { frame }) => sum + frame.seconds, 0) };
    const outcome = { finished, inputs: await hashes(), resumedFrames: 0, warnings, seconds };
    const report = await reportSequence(job, input, sequencePlanOf(plan, scale), outcome, folders);
    const last = finished[finished.length - 1].frame.number;
    return { ...report, shots: report.shots.map((shot) => ({ ...shot, last: Math.min(shot.last, last) })) };
  } finally {
    hasher.close();
  }
}

export async function exportClip(
  clip: ExportableClip,
  request: ClipExportRequest,
  folder: string,
  replace: boolean,
): Promise<Written> {
  const { store, summary, folders } = clip;
  const job = sequenceJobOf(summary);
  const whole = await store.takeStock();
  const look = request.video;
  const hasOwnLevels = look !== null && !isDeepStrictEqual(look, store.plan.look);
  const work = await mkdtemp(join(store.folder, 'export-'));
  let video = look ? whole?.video : undefined;

  async function* videoFile(tone: Tone): AsyncGenerator<Uint8Array> {
    const isMade = whole && !hasOwnLevels;
    if (!isMade) video = await encodeVideo(clip, tone, work);
    yield* createReadStream(join(isMade ? store.results : work, 'video.mp4'));
  }
  async function* seriesFile(kind: 'mean' | 'std'): AsyncGenerator<Uint8Array> {
    const series = store.series(kind);
    // An engine that died had no time to.
    if (!whole) await series.seal(store.finished.length);
    yield* createReadStream(series.path);
  }
  async function* reportFile(): AsyncGenerator<Uint8Array> {
    const made = whole ?? (await reportSoFar(store, job, folders));
    const report = { ...made, video, notes: [...made.notes, ...(hasOwnLevels ? [OWN_LEVELS] : [])] };
    yield Buffer.from(`${JSON.stringify(report, null, 2)}\n`);
  }

  const files: NamedFile[] = [];
  const add = (ending: string, encode: NamedFile['encode']): void =>
    void files.push({ name: exportName(request, ending), encode });
  if (look) add('video.mp4', () => videoFile(look));
  if (request.data) for (const kind of ['mean', 'std'] as const) add(`${kind}.tif`, () => seriesFile(kind));
  if (request.report) add('report.json', reportFile);
  try {
    return await writeFiles(files, summary.job.inputs, folder, replace);
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}
