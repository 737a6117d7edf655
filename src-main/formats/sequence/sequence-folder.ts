// A sequence's results grow in a folder inside their own, and take their names only when all are whole. A frame is
// finished once its line is in the journal, which is written after its pixels are on the disk.

import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Picture } from '../../../src-core/image/picture.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import type {
  SequenceFrameReport,
  SequenceReport,
  ShotReport,
  VideoReport,
} from '../../../src-core/sequence/sequence-report.ts';
import { cannotWrite } from '../file-errors.ts';
import { whileLocked } from '../folder-lock.ts';
import { clearLeftovers, hiddenPath } from '../leftovers.ts';
import { makeFolder } from '../make-folder.ts';
import { checkOutputFolder } from '../output-folder.ts';
import { resultNamesIn } from '../result-names.ts';
import { swapFiles } from '../swap-files.ts';
import { changeFile, lengthOf, writeAt } from './growing-file.ts';
import { type SeriesLayout, SeriesTiff } from './series-tiff.ts';
import { VideoDraft, type VideoLayout } from './video-draft.ts';

export const UNFINISHED = 'unfinished-sequence';
const [JOURNAL, VIDEO, REPORT] = ['journal.jsonl', 'video.mp4', 'report.json'];
const KINDS = ['mean', 'std'] as const;

type Pictures = Readonly<Record<(typeof KINDS)[number], Picture>>;

export interface Destination {
  readonly folder: string;
  /** Replace earlier results, and unfinished ones of another input or other settings. */
  readonly force?: boolean;
}

export interface FolderLayout extends SeriesLayout, VideoLayout {
  /** Of all that decides the frames. */
  readonly fingerprint: string;
  readonly data: boolean;
}

export interface Finished {
  readonly frame: SequenceFrameReport;
  /** With the first frame of each shot. */
  readonly shot?: ShotReport;
}

/** Refuses, before any long work, a folder that the results could not be written to. */
export function checkDestination({ folder, force }: Destination, inputs: readonly string[]): Promise<void> {
  return checkOutputFolder(folder, { force, inputs, names: ['mean.tif', 'std.tif', VIDEO, REPORT] });
}

/** The lines that are whole. */
async function readJournal(path: string): Promise<unknown[]> {
  const records: unknown[] = [];
  const lines = (await readFile(path, 'utf8').catch(() => '')).split('\n').slice(0, -1);
  try {
    for (const line of lines) records.push(JSON.parse(line));
  } catch {
    // What follows a damaged line is made again.
  }
  return records;
}

/** The frames that an unfinished run has left in a folder. */
export async function finishedIn(folder: string): Promise<Finished[]> {
  return (await readJournal(join(folder, UNFINISHED, JOURNAL))).slice(1) as Finished[];
}

const lineOf = (record: unknown): Buffer => Buffer.from(`${JSON.stringify(record)}\n`);

export class SequenceFolder {
  /** In order. After `open`, those that an earlier run left. */
  readonly finished: Finished[] = [];
  private readonly work: string;
  private readonly claim: string;
  private readonly series: readonly SeriesTiff[];
  private readonly video: VideoDraft;
  private journalBytes = 0;
  private isOpen = false;

  constructor(
    private readonly destination: Destination,
    private readonly layout: FolderLayout,
    private readonly signal?: AbortSignal,
  ) {
    this.work = join(destination.folder, UNFINISHED);
    this.claim = hiddenPath(this.work, 'part');
    this.series = layout.data ? KINDS.map((kind) => new SeriesTiff(join(this.work, `${kind}.tif`), layout)) : [];
    this.video = new VideoDraft(this.work, layout);
  }

  /** Takes the folder for this run alone, and finds what is already finished. `close` must follow. */
  open(): Promise<void> {
    const { folder, force } = this.destination;
    const { work, claim } = this;
    return this.writing(async () => {
      await makeFolder(work);
      await writeFile(claim, '');
      if ((await clearLeftovers(work)).some((path) => path !== claim))
        throw new InputError(`Another run is writing a sequence to ${folder}: wait for it, or choose another folder.`);
      const [fingerprint, ...records] = await readJournal(join(work, JOURNAL));
      const names = (await readdir(work)).filter((name) => join(work, name) !== claim);
      if (names.length > 0 && !names.includes(JOURNAL))
        throw new InputError(
          `${work} is needed for the work in progress, but holds other files: move them, or choose another folder.`,
        );
      const isSame = fingerprint === this.layout.fingerprint;
      if (!isSame && !force && records.length > 0) {
        throw new InputError(
          `${work} holds frames that were made from another input, or with other settings: repeat that run to finish it, choose another folder, or start again with --force.`,
        );
      }
      const kept = isSame ? await this.framesKept(records.length) : 0;
      for (const record of records.slice(0, kept)) this.finished.push(record as Finished);
      // The journal goes first, so that it never vouches for pixels that are gone.
      const journal = Buffer.concat([this.layout.fingerprint, ...this.finished].map(lineOf));
      await changeFile(join(work, JOURNAL), async (file) => {
        await file.truncate(isSame ? journal.length : 0);
        for (const name of kept > 0 ? [] : names) if (name !== JOURNAL) await rm(join(work, name), { recursive: true });
        await writeAt(file, journal, 0);
      });
      this.journalBytes = journal.length;
      this.isOpen = true;
    });
  }

  add(pictures: Pictures & { readonly allChannels?: readonly Pictures[] }, record: Finished): Promise<void> {
    const index = this.finished.length;
    return this.writing(async () => {
      for (const [kind, series] of this.series.entries())
        await series.write(
          index,
          (pictures.allChannels ?? [pictures]).map((channel) => channel[KINDS[kind]]),
        );
      await this.video.write(index, pictures.mean);
      const line = lineOf(record);
      await changeFile(join(this.work, JOURNAL), (file) => writeAt(file, line, this.journalBytes));
      this.journalBytes += line.length;
      this.finished.push(record);
      // A claim that is not renewed passes for a dead run's.
      await writeFile(this.claim, '');
      await this.video.encodeFull(index + 1, this.signal);
    });
  }

  /** Makes the video, and gives all the files their names. */
  finish(
    reportWith: (video: VideoReport, warnings: readonly string[]) => Promise<SequenceReport>,
  ): Promise<SequenceReport> {
    const { folder, force } = this.destination;
    const { work, video, layout, signal } = this;
    return this.writing(async () => {
      const sound = await video.finish(join(work, VIDEO), signal);
      const { low, high } = layout.look;
      const report = await reportWith(
        { ...video.size, fps: layout.timing.fps, hasSound: sound === 'kept', low, high },
        [
          ...(sound === 'failed' ? ['The sound could not be decoded, so video.mp4 has none.'] : []),
          ...(video.isShrunk
            ? [`The result is too large for a video, so video.mp4 is ${video.size.width}×${video.size.height}.`]
            : []),
        ],
      );
      await writeFile(join(work, REPORT), `${JSON.stringify(report, null, 2)}\n`);
      for (const name of [VIDEO, REPORT]) await changeFile(join(work, name), async () => {});
      for (const series of this.series) await series.seal(this.finished.length);
      const names = [...(layout.data ? KINDS.map((kind) => `${kind}.tif`) : []), VIDEO, REPORT];
      const commit = async (): Promise<void> => {
        await checkOutputFolder(folder, { force, names });
        const earlier = (await resultNamesIn(folder)).filter((name) => !names.includes(name));
        const drafts = names.map((name) => ({ path: join(folder, name), draft: join(work, name) }));
        swapFiles(
          drafts,
          earlier.map((name) => join(folder, name)),
        );
      };
      await whileLocked(folder, commit, signal);
      this.isOpen = false;
      await rm(work, { recursive: true, force: true });
      return report;
    });
  }

  /** Gives the folder up. Of a run that did not finish, it leaves TIFFs that open with the frames so far. */
  async close(): Promise<void> {
    const frames = this.finished.length;
    // Whatever ended the run is the error to report.
    if (this.isOpen && frames > 0) await Promise.allSettled(this.series.map((series) => series.seal(frames)));
    await rm(this.isOpen && frames === 0 ? this.work : this.claim, { recursive: true, force: true }).catch(() => {});
  }

  private async framesKept(frames: number): Promise<number> {
    for (const series of this.series) if ((await lengthOf(series.path)) < series.endOf(frames)) return 0;
    return this.video.framesKept(frames);
  }

  private async writing<Output>(work: () => Promise<Output>): Promise<Output> {
    try {
      return await work();
    } catch (error) {
      throw error instanceof InputError ? error : cannotWrite(this.destination.folder, error);
    }
  }
}
