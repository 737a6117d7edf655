import type { Command } from 'commander';
import { addOutputOptions } from './output-options.ts';
import type { DemoOptions } from './run-demo.ts';
import { addSettingOptions } from './setting-options.ts';

export function addDemoCommand(program: Command): void {
  const command = program
    .command('demo')
    .description('Simulate a burst of a star atlas, reconstruct it, and measure the gain over bicubic enlargement.')
    .option(
      '-o, --out <dir>',
      'The folder for the frames and results. By default out/demo, where each demo replaces the last.',
    )
    .action(async (options: DemoOptions) => (await import('./run-demo.ts')).runDemo(options));
  addSettingOptions(addOutputOptions(command), ['preset', 'seed', 'threads']);
}
