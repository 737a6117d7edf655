import { join } from 'node:path';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { alignStack } from '../../src-core/register/align-stack.ts';
import type { Settings } from '../../src-core/settings/settings.ts';
import { type Column, DEFAULT_COLUMNS, parseColumns } from '../compare/columns.ts';
import { type Comparison, compareSamplers } from '../compare/comparison.ts';
import { formatNumber, formatSpread } from '../compare/figures.ts';
import { COMPARISON_FILES, writeComparison } from '../compare/files.ts';
import { PAPER_MODEL, simulatePaperProblem } from '../compare/problem.ts';
import { startThreadPool } from '../engine/thread-pool.ts';
import { openStack } from '../formats/open-stack.ts';
import { checkOutputFolder } from '../formats/output-folder.ts';
import { excludedIndices, NO_CHOICES, withEditedMotion } from '../project/frame-choices.ts';
import { flagOf, type SettingName } from '../protocol/setting-flags.ts';
import { interruptSignal } from './interruption.ts';
import { type Invocation, readInvocation } from './invocation.ts';
import { type OutputOptions, printJson } from './output-options.ts';
import { createProgress } from './progress.ts';
import { settingsFromOptions } from './setting-options.ts';
import { printable } from './terminal-text.ts';

export interface CompareOptions extends OutputOptions {
  readonly out: string;
  readonly samplers?: string;
  readonly noise?: string;
}

const SWEEPS = 150;
/** Settings that act while files are read. */
const FOR_FILES: readonly SettingName[] = ['shifts', 'frames', 'channel', 'plane', 'masks', 'dark', 'flat'];

async function jobToCompare(inputs: readonly string[], options: CompareOptions): Promise<Invocation> {
  if (inputs.length > 0) {
    if (options.noise !== undefined) throw new InputError('--noise is for the simulated problem: give it no input.');
    return readInvocation(inputs, options);
  }
  const misplaced = FOR_FILES.find((name) => name in options);
  if (misplaced) throw new InputError(`${flagOf(misplaced)} needs frames to work on: name an input.`);
  const settings = settingsFromOptions(options, PAPER_MODEL);
  if (settings.scale !== PAPER_MODEL.scale) {
    throw new InputError(`The paper's problem has scale ${PAPER_MODEL.scale}: name an input to use another --scale.`);
  }
  return { inputs, settings };
}

function withLongChain(settings: Settings): Settings {
  const { chains = 1, burnIn = SWEEPS, maxSeconds, targetError } = settings;
  const samples = settings.samples ?? (maxSeconds || targetError ? undefined : SWEEPS);
  return { ...settings, chains, burnIn, samples };
}

function noiseOf({ noise = '1' }: CompareOptions): number {
  if (Number(noise) >= 0.01 && Number(noise) <= 1000) return Number(noise);
  throw new InputError(`--noise must be a number from 0.01 to 1000, not ${JSON.stringify(noise)}.`);
}

async function runComparison(job: Invocation, options: CompareOptions): Promise<Comparison> {
  const { inputs, choices = NO_CHOICES } = job;
  const settings = withLongChain(job.settings);
  const columns = parseColumns(options.samplers ?? DEFAULT_COLUMNS);
  const noiseStd = noiseOf(options);
  await checkOutputFolder(options.out, { force: options.force, inputs, names: Object.values(COMPARISON_FILES) });

  const signal = interruptSignal();
  const pool = startThreadPool(settings.threads);
  let progress = createProgress(options);
  let running: Column | undefined;
  try {
    const reporting = (stage: 'reading' | 'registering'): Parameters<typeof openStack>[2] => ({
      signal,
      onProgress: (done, total) => progress.update({ stage, done, total }),
    });
    const problem =
      inputs.length > 0
        ? { stack: await openStack(inputs, settings, reporting('reading')) }
        : simulatePaperProblem(noiseStd, settings.seed);
    const excluded = excludedIndices(problem.stack, choices);
    const measured = await alignStack(problem.stack, settings, pool.workers, { ...reporting('registering'), excluded });
    const alignment = withEditedMotion(measured, problem.stack, choices);
    const study = { problem, alignment, settings, columns, optional: options.samplers === undefined };
    return await compareSamplers(study, pool.workers, {
      signal,
      onEvent(column, event): void {
        if (column !== running) progress = createProgress({ quiet: options.quiet, label: column.name });
        running = column;
        progress.onEvent(event);
      },
    });
  } finally {
    progress.finish();
    await pool.close();
  }
}

function printTable({ outcomes }: Comparison): void {
  const rows = [
    ['sampler', 'exact', 'γn', 'γx', 'mean PSD', 's a sweep'],
    ...outcomes.map(({ figures: row }) => [
      ...[row.sampler, row.exact ? 'yes' : 'no'],
      ...[formatSpread(row.gamma_n, row.gamma_n_std), formatSpread(row.gamma_x, row.gamma_x_std)],
      ...[formatNumber(row.mean_psd), formatNumber(row.seconds_per_sweep)],
    ]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  for (const row of rows) {
    const line = row.map((cell, column) => cell.padEnd(widths[column])).join('  ');
    process.stdout.write(`${line.trimEnd()}\n`);
  }
}

/** The whole of `resolvent compare`, from its arguments to its folder. */
export async function compareFiles(inputs: readonly string[], options: CompareOptions): Promise<void> {
  const comparison = await runComparison(await jobToCompare(inputs, options), options);
  await writeComparison(options.out, comparison, options.force ?? false);
  const { outcomes, notes } = comparison;
  for (const note of notes) process.stderr.write(`Warning: ${printable(note)}\n`);
  if (options.json) {
    const samplers = outcomes.map(({ figures, result }) => ({ ...figures, warnings: result.report.warnings }));
    printJson({ format: 1, samplers, warnings: notes });
  } else if (!options.quiet) {
    printTable(comparison);
    process.stdout.write(`Pictures, chains and warnings: ${printable(join(options.out, COMPARISON_FILES.page))}\n`);
  }
}
