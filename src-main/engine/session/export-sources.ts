import type { Stack } from '../../../src-core/image/stack.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import type { Checkpoints } from './checkpoints.ts';
import { withOnePicture } from './estimate.ts';
import type { Exportable } from './files.ts';
import type { Intake } from './intake.ts';
import type { Runs } from './runs.ts';

/** Finds the frames that go with the result on show. One that was read from a project has none of its own. */
export class ExportSources {
  /** Stands in for the open frames, while those cannot be read. */
  private spare: Stack | null = null;

  constructor(
    private readonly intake: Intake,
    private readonly runs: Runs,
    private readonly checkpoints: Checkpoints,
  ) {}

  /** Takes up the last process's spare, and leaves one for the next once the frames are ready. */
  async keepSpareStack(): Promise<void> {
    const { intake, runs, checkpoints } = this;
    if (runs.all.every(({ stack }) => stack)) return;
    this.spare = await checkpoints.recoverStack();
    void intake
      .ready()
      .then((ready) => ready && checkpoints.keepStack(withOnePicture(ready.stack, ready.alignment.reference)));
  }

  current(): Exportable {
    const { result, summary, stack: own } = this.runs.current ?? {};
    const stack = own ?? this.intake.stack ?? this.spare;
    if (!result || !summary) throw new InputError('There is no result to export yet.');
    if (!stack) throw new InputError('This result cannot be exported until its frames have been read.');
    return { result, stack, inputs: summary.job.inputs };
  }

  /** For an export that shows a frame, it also says whether the open frames are those that made the result. */
  async checked(showsFrame: boolean): Promise<Exportable> {
    if (!showsFrame || this.runs.current?.stack) return this.current();
    const open = new Set((await (await this.intake.ready())?.hashes)?.map(({ sha256 }) => sha256));
    const source = this.current();
    const { inputs = [] } = source.result.report;
    return { ...source, hasFrames: inputs.every(({ role, sha256 }) => role !== 'frames' || open.has(sha256)) };
  }
}
