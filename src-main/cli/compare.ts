import type { Command } from 'commander';
import { DEFAULT_COLUMNS } from '../compare/columns.ts';
import { SETTING_NAMES, type SettingName } from '../protocol/setting-flags.ts';
import type { CompareOptions } from './compare-files.ts';
import { addOutputOptions } from './output-options.ts';
import { addSettingOptions } from './setting-options.ts';

const SET_BY_COLUMNS: readonly SettingName[] = ['sampler', 'directions', 'perturbation', 'perturbEvery'];

export function addCompareCommand(program: Command): void {
  const command = program
    .command('compare')
    .description('Run several samplers on one problem, and write a page of tables, pictures and charts.')
    .argument('[input...]', "The frames, as for reconstruct. With none, the paper's problem is simulated.")
    .requiredOption('-o, --out <dir>', 'The folder for the page and its CSV files.')
    .option(
      '--samplers <list>',
      'The columns, each NAME[:N_D[:WHEN[:LAW]]], with the values that reconstruct takes for --sampler, ' +
        `--directions, --perturb-every and --perturbation. (default: ${DEFAULT_COLUMNS})`,
    )
    .option('--noise <std>', "The simulated noise. The paper's are 1 (γn = 1) and 10 (γn = 0.01). (default: 1)")
    .addHelpText('after', '\nUnless told otherwise, each sampler runs one chain, drops 150 sweeps and keeps 150.')
    .action(async (inputs: string[], options: CompareOptions) => {
      await (await import('./compare-files.ts')).compareFiles(inputs, options);
    });
  addSettingOptions(
    addOutputOptions(command),
    SETTING_NAMES.filter((name) => !SET_BY_COLUMNS.includes(name)),
  );
}
