import { existsSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { availableParallelism, cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../src-core/numeric/input-error.ts';
import { clipSuite, flickerSuite, lengthSuite } from './clips.ts';
import type { Bench } from './command.ts';
import { findStacks } from './known-stack.ts';
import { qualitySuite } from './quality.ts';
import { burstSuite, framesSuite, pixelsSuite, videoSuite } from './scaling.ts';
import { skySuite } from './sky.ts';
import { presetsSuite, seedsSuite, threadsSuite } from './speed.ts';
import { stepSuite } from './step.ts';

const SUITES = {
  quality: qualitySuite,
  presets: presetsSuite,
  seeds: seedsSuite,
  threads: threadsSuite,
  pixels: pixelsSuite,
  frames: framesSuite,
  burst: burstSuite,
  video: videoSuite,
  sky: skySuite,
  step: stepSuite,
  clip: clipSuite,
  length: lengthSuite,
  flicker: flickerSuite,
};
type SuiteName = keyof typeof SUITES;

interface Options extends Omit<Bench, 'stacks' | 'scratch' | 'extra'> {
  readonly suite?: SuiteName[];
  readonly only?: string[];
  readonly with?: string;
}

const SUITE_HELP = `
Suites:
  quality   each stack in DIR: PSNR, coverage, noise, blur, motion error, time and memory
  presets   fast and balanced on DIR's largest stack (or a generated one), against the peer if given
  seeds     the difference between that stack's uncertainty maps from two seeds
  threads   that stack on one thread and on two
  pixels    ten times the pixels
  frames    ten times the frames
  burst     eight handheld colour frames of 12 megapixels with parallax, and a 256×256 region of them
  video     1,000 turbulent frames of 640×480
  sky       star size, flux error, depth and time on each --sky (or a generated one), against Siril if given
  step      one conjugate-gradient step, beside the machine's arithmetic rate and memory bandwidth
  clip      each stack in DIR that has truths/, as a sequence: each frame's gain on luma, and its cost beside a separate run
  length    a sequence ten times as long: time and memory
  flicker   a generated still scene, and each --clip: how much the results change from frame to frame`;

function suiteNames(list: string): SuiteName[] {
  const names = list === 'all' ? Object.keys(SUITES) : list.split(',');
  const unknown = names.find((name) => !Object.hasOwn(SUITES, name));
  if (unknown !== undefined)
    throw new InvalidArgumentError(`The suites are ${Object.keys(SUITES).join(', ')} and all.`);
  return names as SuiteName[];
}

function wholeNumber(word: string): number {
  if (!/^[1-9]\d*$/.test(word)) throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(word);
}

async function runBench(folder: string | undefined, options: Options): Promise<void> {
  const suites = options.suite ?? [
    ...(folder ? ['quality' as const] : []),
    ...(options.peer || !folder ? ['presets' as const] : []),
  ];
  if (!existsSync(join(options.dist, 'cli.js')))
    throw new InputError(`${options.dist} holds no build: run npm run build.`);
  if (options.peer && !existsSync(options.peer)) throw new InputError(`The peer ${options.peer} does not exist.`);
  const stacks = folder ? await findStacks(folder, options.only) : [];
  const scratch = await mkdtemp(join(tmpdir(), 'resolvent-bench-'));
  const memory = `${(totalmem() / 2 ** 30).toFixed(0)} GiB`;
  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, ${memory}, Node ${process.versions.node}`);
  try {
    const bench = { ...options, stacks, scratch, extra: options.with?.split(/\s+/).filter(Boolean) ?? [] };
    for (const name of suites) await SUITES[name](bench);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

await new Command('npm run bench --')
  .description('Measures the built command, as a user would run it.')
  .argument('[dir]', 'A folder of stacks with known answers, as `resolvent simulate` writes them, or one such stack.')
  .option(
    '--suite <names>',
    'Suites to run, parted by commas, or all. By default quality, and presets with --peer or no DIR.',
    suiteNames,
  )
  .option('--only <names>', 'Only these stacks of DIR, parted by commas.', (list: string) => list.split(','))
  .addOption(
    new Option('--blur <kind>', 'Run the quality suite only with the blur given, or only with it found.').choices([
      'given',
      'found',
    ]),
  )
  .option('--peer <binary>', 'A program that takes SCALE OUT.png FRAME… and prints its seconds for one output.')
  .option(
    '--sky <dirs...>',
    'Star fields: each as `resolvent simulate --sky` writes it, or a folder of lights to time.',
  )
  .option(
    '--clip <inputs...>',
    'Clips for the flicker suite, each with any options of its own: "a.mp4 --roi 0,0,128,96".',
  )
  .option('--siril <program>', "Siril's command line, such as siril-cli.")
  .option('--repeat <n>', 'Run each command this many times, and report the one of median time.', wholeNumber, 1)
  .option(
    '--shrink <n>',
    "Divide each side of the generated stacks, and the video's length, for a quick trial.",
    wholeNumber,
    1,
  )
  .option('--with <options>', 'More options for every reconstruction, such as "--preset fast".')
  .option('--prepare', 'Only generate the stacks that the suites need.')
  .option('--cache <dir>', 'Where generated stacks are kept.', join('out', 'bench'))
  .option('--dist <dir>', 'The build to measure.', process.env.RESOLVENT_DIST ?? 'dist')
  .addHelpText('after', SUITE_HELP)
  .action(runBench)
  .parseAsync()
  .catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    console.error(error.message);
    process.exitCode = 2;
  });
