import { join } from 'node:path';
import type { Command } from 'commander';
import { FWHM_PER_SIGMA } from '../../src-core/model/optics/spread.ts';
import { resolveSettings } from '../../src-core/settings/settings.ts';
import { simulateSky } from '../../src-core/simulation/sky.ts';
import { checkSimulationFolder, writeSky } from '../formats/simulation-folder.ts';
import { commandText } from '../protocol/command-text.ts';
import { type OutputOptions, printJson } from './output-options.ts';
import { counted, printable } from './terminal-text.ts';

interface SkyFlags extends OutputOptions {
  readonly out: string;
  readonly frames: number;
  readonly blur: number;
  readonly drift: number;
  readonly hotPixels: number;
  readonly seed: number;
}

const LEAST_SEEING = 1;

/** `simulate --sky`. The defaults of the options are a photograph's, so only those that were given count. */
export async function simulateSkyFolder(options: SkyFlags, command: Command): Promise<void> {
  const { out, seed } = options;
  const given = (name: 'frames' | 'blur' | 'drift' | 'hotPixels'): number | undefined =>
    command.getOptionValueSource(name) === 'default' ? undefined : options[name];
  await checkSimulationFolder(out, options.force ?? false);
  const seeing = given('blur') === undefined ? undefined : Math.max(LEAST_SEEING, FWHM_PER_SIGMA * options.blur);
  const sky = simulateSky({
    frames: given('frames'),
    drift: given('drift'),
    hotPixels: given('hotPixels'),
    seeing,
    seed,
  });
  const truth = await writeSky(out, sky, options.force ?? false);
  if (options.json) return printJson(truth);
  if (options.quiet) return;
  const lines = [
    `Wrote ${counted(sky.stack.frames.length, 'frame')} of ${counted(sky.stars.length, 'star')} in ${out}`,
    'To reconstruct them:',
    `  ${commandText({ inputs: [join(out, 'frames')], settings: resolveSettings(), out: join(out, 'result') })}`,
  ];
  process.stdout.write(`${lines.map(printable).join('\n')}\n`);
}
