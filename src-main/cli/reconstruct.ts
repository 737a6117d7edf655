import { type Command, Option } from 'commander';
import { startThreadPool } from '../engine/thread-pool.ts';
import { interruptSignal } from './interruption.ts';
import { readInvocation } from './invocation.ts';
import { addOutputOptions, type OutputOptions, printJson } from './output-options.ts';
import { createProgress } from './progress.ts';
import { addSettingOptions } from './setting-options.ts';
import { printSummary, printWarnings } from './summary.ts';

interface ReconstructOptions extends OutputOptions {
  readonly out: string;
  readonly batch?: boolean;
  readonly channel?: string;
}

async function reconstruct(inputs: string[], options: ReconstructOptions): Promise<void> {
  const { out, force = false, quiet } = options;
  const job = await readInvocation(inputs, options);
  // The threads start up while the readers load and the files are read.
  const pool = startThreadPool(job.settings.threads);
  try {
    const signal = interruptSignal();
    const { reconstructFiles } = await import('./reconstruct-files.ts');
    // The threads end, and give back their memory, while the files are written.
    const surroundings = { pool, signal, progress: createProgress({ quiet }), onComputed: () => void pool.close() };
    const report = await reconstructFiles(job, { out, force }, surroundings);
    printWarnings(report);
    if (options.json) printJson(report);
    else if (!quiet) printSummary(report, out, process.uptime());
  } finally {
    await pool.close();
  }
}

function repeatableOption(flags: string, description: string): Option {
  const collect = (word: string, earlier: string[] = []): string[] => [...earlier, word];
  return new Option(flags, `${description} Give it once for each frame.`).argParser(collect);
}

export function excludeOption(): Option {
  return repeatableOption('--exclude <frame>', 'Leave out a frame: a file name, or a number from 1.').helpGroup(
    'Frames:',
  );
}

export function addReconstructCommand(program: Command): void {
  const command = program
    .command('reconstruct')
    .description('Make the sharper image and its uncertainty map.')
    .argument('<input...>', 'Image files, a folder of them, one video or multi-frame file, or a project.')
    .requiredOption('-o, --out <dir>', 'The folder for the results.')
    .option('--batch', 'The input is a folder of stacks. Each gets a folder of results; those done are skipped.')
    .action(async (inputs: string[], given: ReconstructOptions) => {
      const options = given.channel === 'all' ? { ...given, channel: undefined, allChannels: true } : given;
      if (options.batch) await (await import('./batch.ts')).reconstructBatch(inputs, options);
      else await reconstruct(inputs, options);
    });
  addSettingOptions(addOutputOptions(command));
  const motion = repeatableOption(
    '--frame-motion <frame=matrix>',
    "A frame's known homography to the reference, as nine numbers, row by row.",
  );
  command.addOption(excludeOption()).addOption(motion.helpGroup('Motion:'));
  const channel = command.options.find(({ long }) => long === '--channel');
  if (channel) channel.description += ' With all, every one goes into one file.';
}
