import type { Command } from 'commander';
import { startThreadPool } from '../engine/thread-pool.ts';
import { interruptSignal } from './interruption.ts';
import { addOutputOptions, type OutputOptions, printJson } from './output-options.ts';
import { createProgress } from './progress.ts';
import { addSettingOptions, settingsFromOptions } from './setting-options.ts';
import { printSummary, printWarnings } from './summary.ts';

interface Options extends OutputOptions {
  readonly out: string;
}

async function reconstruct(inputs: string[], options: Options): Promise<void> {
  const settings = settingsFromOptions(options);
  const { out, force = false, quiet } = options;
  // The threads start up while the readers load and the files are read.
  const pool = startThreadPool(settings.threads);
  try {
    const signal = interruptSignal();
    const { reconstructFiles } = await import('./reconstruct-files.ts');
    const progress = createProgress({ quiet });
    const report = await reconstructFiles({ inputs, settings, out, force }, { pool, signal, progress });
    printWarnings(report);
    if (options.json) printJson(report);
    else if (!quiet) printSummary(report, out, process.uptime());
  } finally {
    await pool.close();
  }
}

export function addReconstructCommand(program: Command): void {
  const command = program
    .command('reconstruct')
    .description('Make the sharper image and its uncertainty map.')
    .argument('<input...>', 'Image files, a folder of them, or one video or multi-frame file.')
    .requiredOption('-o, --out <dir>', 'The folder for the results.')
    .action(reconstruct);
  addSettingOptions(addOutputOptions(command));
}
