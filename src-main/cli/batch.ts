import { join, resolve } from 'node:path';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { secondsSince } from '../engine/reconstruct-stack.ts';
import { startThreadPool } from '../engine/thread-pool.ts';
import { checkOutputFolder } from '../formats/output-folder.ts';
import { settingPaths } from '../project/stored-paths.ts';
import { isDone } from './batch-done.ts';
import { fingerprintOf, recordBatch } from './batch-record.ts';
import { type BatchStack, listBatchStacks, sharedCalibration } from './batch-stacks.ts';
import { ExitStatus, inputFailure } from './failure.ts';
import { interruptSignal } from './interruption.ts';
import { readInvocation } from './invocation.ts';
import { type OutputOptions, printJson } from './output-options.ts';
import { createProgress } from './progress.ts';
import { reconstructFiles } from './reconstruct-files.ts';
import { settingsFromOptions } from './setting-options.ts';
import { printWarnings } from './summary.ts';
import { counted, printable } from './terminal-text.ts';

interface BatchOptions extends OutputOptions {
  readonly out: string;
}

interface Outcome extends BatchStack {
  readonly out: string;
  readonly status: 'done' | 'skipped' | 'failed';
  readonly error: string | null;
  readonly seconds: number;
}

function printOutcome({ name, status, error, seconds }: Outcome, silent: boolean): void {
  if (status === 'failed') process.stderr.write(`${printable(`${name}: failed. ${error}`)}\n`);
  else if (!silent) {
    const text = status === 'done' ? `done in ${seconds.toFixed(1)} s` : 'skipped, since it is already done';
    process.stdout.write(`${printable(name)}: ${text}.\n`);
  }
}

function printTotals(stacks: readonly Outcome[], { json, quiet }: BatchOptions): void {
  const [done, skipped, failed] = ['done', 'skipped', 'failed'].map((status) =>
    stacks.filter((stack) => stack.status === status).map((stack) => stack.name),
  );
  if (json) printJson({ format: 1, done: done.length, skipped: skipped.length, failed: failed.length, stacks });
  else if (!quiet) {
    const totals = `${done.length} done, ${skipped.length} skipped, ${failed.length} failed`;
    const names = failed.length > 0 ? ` (${printable(failed.join(', '))})` : '';
    process.stdout.write(`${counted(stacks.length, 'stack')}: ${totals}${names}.\n`);
  }
}

/** `reconstruct --batch`: many stacks in turn. A failure is reported, and the rest go on. */
export async function reconstructBatch(inputs: readonly string[], options: BatchOptions): Promise<void> {
  const settings = settingsFromOptions(options);
  if (inputs.some((input) => resolve(input) === resolve(options.out))) {
    throw new InputError(`--out ${options.out} is the input itself: choose another folder for the results.`);
  }
  const stacks = await listBatchStacks(inputs, [options.out, ...settingPaths(settings)]);
  await checkOutputFolder(options.out, { force: true, inputs: [] });
  const { force = false } = options;
  const signal = interruptSignal();
  const outcomes: Outcome[] = [];
  let pool = startThreadPool(settings.threads);

  async function attempt({ input, name }: BatchStack, out: string): Promise<Pick<Outcome, 'status' | 'error'>> {
    const label = `${name} (${outcomes.length + 1} of ${stacks.length})`;
    const progress = createProgress({ quiet: options.quiet, label });
    try {
      const job = await readInvocation([input, ...(await sharedCalibration(input, inputs))], options);
      if (!force && (await isDone(out, job))) return { status: 'skipped', error: null };
      const fingerprint = await fingerprintOf(job);
      printWarnings(await reconstructFiles(job, { out, force }, { pool, signal, progress }), name);
      await recordBatch(out, job, fingerprint);
      return { status: 'done', error: null };
    } catch (error) {
      signal.throwIfAborted();
      const sentence = inputFailure(error);
      process.exitCode = sentence && process.exitCode !== ExitStatus.fault ? ExitStatus.badInput : ExitStatus.fault;
      // The threads may have died, or may still be busy with the stack that failed.
      await pool.close();
      pool = startThreadPool(settings.threads);
      return { status: 'failed', error: sentence ?? `This is a fault in Resolvent: ${error}` };
    }
  }

  try {
    for (const stack of stacks) {
      signal.throwIfAborted();
      const [start, out] = [performance.now(), join(options.out, stack.name)];
      const outcome = { ...stack, out, ...(await attempt(stack, out)), seconds: secondsSince(start) };
      outcomes.push(outcome);
      printOutcome(outcome, Boolean(options.quiet || options.json));
    }
  } finally {
    printTotals(outcomes, options);
    await pool.close();
  }
}
