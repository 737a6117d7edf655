import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Picture } from '../../../../src-core/image/picture.ts';
import { InputError } from '../../../../src-core/numeric/input-error.ts';
import {
  gatherWarnings,
  type SequenceFrameReport,
  type ShotReport,
} from '../../../../src-core/sequence/sequence-report.ts';
import { UNFINISHED } from '../../../formats/sequence/sequence-folder.ts';
import { asInputError } from '../../../formats/system-error.ts';
import type { ClipExportRequest, ClipOptions, ClipShot, ClipState, ClipSummary } from '../../../protocol/clip.ts';
import { describeFault } from '../../../protocol/messages.ts';
import type { Notice, Recipe } from '../../../protocol/state.ts';
import type { PassingFolders } from '../../record-run.ts';
import { deviationRange } from '../estimate.ts';
import type { Written } from '../files.ts';
import type { Publisher } from '../publisher.ts';
import { ClipStore } from './clip-store.ts';
import { exportClip } from './export-clip.ts';
import { makeClip } from './make-clip.ts';

const STARTING = { stage: 'surveying', done: 0, total: 0, fraction: 0, secondsLeft: null } as const;
const CHANGED =
  'The input has changed since this clip was begun, so it cannot go on. Its finished frames can still be exported.';

function summariseShot(
  { blurSigma, resolution }: ShotReport,
  { noiseStd }: SequenceFrameReport,
  std: Picture,
): ClipShot {
  return { blurSigma, resolution, noiseStd, stdRange: deviationRange(std) ?? [0, 1] };
}

/** A clip with no frame is none. */
async function summaryFromFiles(summary: ClipSummary, store: ClipStore): Promise<ClipSummary | null> {
  const report = await store.takeStock();
  const frames = store.finished.map(({ frame }) => frame);
  if (frames.length === 0) return null;
  const shots = [...summary.shots];
  for (const [index, { frame, shot }] of store.finished.entries())
    if (shot && frame.shot > shots.length) shots.push(summariseShot(shot, frame, await store.picture('std', index)));
  const warnings = report?.warnings ?? gatherWarnings(frames);
  return { ...summary, status: report ? 'finished' : 'stopped', done: frames.length, shots, warnings };
}

/** The one clip of a stack: making it, stopping it, going on with it, and exporting it. */
export class Clips {
  private summary: ClipSummary | null = null;
  private made: ClipStore | null = null;
  private running: AbortController | null = null;
  /** Runs and exports take turns, since they share the clip's files. */
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly publisher: Publisher,
    private readonly name: string | null,
    private readonly folders: PassingFolders & { readonly scratch: string },
  ) {}

  get busy(): boolean {
    return this.running !== null;
  }

  get store(): ClipStore {
    if (!this.made) throw new InputError('There is no clip yet.');
    return this.made;
  }

  /** Takes up the clip of a process that died. */
  async restore({ clip, clipPlan }: Pick<ClipState, 'clip' | 'clipPlan'>): Promise<void> {
    if (!clip) return;
    this.summary = clip;
    this.made = clipPlan && new ClipStore(this.folderOf(clip), clipPlan, clip.job.settings.scale);
    await this.settle(null);
  }

  /** The last clip goes. */
  start(id: number, job: Recipe, options: ClipOptions): void {
    if (this.busy) return;
    const last = this.summary;
    if (last) void this.inTurn(() => rm(this.folderOf(last), { recursive: true, force: true }).catch(() => undefined));
    this.made = null;
    this.publisher.soon({ clipPlan: null });
    this.run({ id, job, options, status: 'running', done: 0, shots: [], warnings: [] });
  }

  resume(): void {
    if (this.summary?.status === 'stopped') this.run({ ...this.summary, status: 'running' });
  }

  stop(): void {
    if (!this.running) return;
    this.running.abort();
    this.change({ status: 'stopping' });
  }

  export(request: ClipExportRequest, isSky: boolean, folder: string, replace: boolean): Promise<Written> {
    const { store, summary, folders } = this;
    if (!summary || this.busy) throw new InputError('Stop the clip before exporting it.');
    return this.inTurn(() => exportClip({ store, summary, folders, isSky }, request, folder, replace));
  }

  private folderOf({ id }: ClipSummary): string {
    return join(this.folders.scratch, `clip-${id}`);
  }

  private inTurn<Output>(work: () => Promise<Output>): Promise<Output> {
    const output = this.turn.then(work);
    this.turn = output.catch(() => undefined);
    return output;
  }

  private change(changes: Partial<ClipSummary>): void {
    this.summary = this.summary && { ...this.summary, ...changes };
    this.publisher.now({ clip: this.summary });
  }

  private run(summary: ClipSummary): void {
    const { publisher } = this;
    this.summary = summary;
    this.running = new AbortController();
    const { signal } = this.running;
    publisher.now({ clip: summary, clipProgress: STARTING, notice: null });
    const make = (): Promise<void> =>
      makeClip(summary, {
        ...this.folders,
        folder: this.folderOf(summary),
        name: this.name,
        signal,
        onProgress: ({ stage, done, total, fraction = done / (total || 1), secondsLeft }) =>
          publisher.soon({ clipProgress: { stage, done, total, fraction, secondsLeft } }),
        onPlan: (store) => {
          this.made = store;
          publisher.now({ clipPlan: store.plan });
        },
        onFrame: ({ index, std, report, shot }) => {
          const shots = this.summary?.shots ?? [];
          this.change({
            done: index + 1,
            shots: report.shot > shots.length ? [...shots, summariseShot(shot, report, std)] : shots,
          });
        },
      });
    const noticeOf = (error: unknown): Notice | null => {
      if (signal.aborted) return null;
      const text = describeFault(error);
      // The sequence's own refusal speaks of folders and flags that the window does not have.
      return { tone: 'error', text: text.includes(UNFINISHED) && text.includes('--force') ? CHANGED : text };
    };
    void this.inTurn(async () => this.settle(await make().then(() => null, noticeOf)));
  }

  /** However a run has ended, its files say what there is. */
  private async settle(notice: Notice | null): Promise<void> {
    const { made, summary } = this;
    try {
      this.summary = made && summary && (await summaryFromFiles(summary, made));
    } catch (error) {
      this.summary = summary && { ...summary, status: 'stopped' };
      notice ??= { tone: 'error', text: describeFault(asInputError(error, "Cannot read the clip's files")) };
    }
    if (!this.summary) this.made = null;
    this.running = null;
    this.publisher.now({
      clip: this.summary,
      clipProgress: null,
      ...(!this.made && { clipPlan: null }),
      ...(notice && { notice }),
    });
  }
}
