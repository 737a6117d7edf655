import { join } from 'node:path';
import type { Command } from 'commander';
import type { SequenceReport, ShotReport } from '../../src-core/sequence/sequence-report.ts';
import { resolveSequenceSettings, sequenceSchema } from '../../src-core/sequence/sequence-settings.ts';
import { interruptSignal } from './interruption.ts';
import { readInvocation } from './invocation.ts';
import { addOutputOptions, type OutputOptions, printJson } from './output-options.ts';
import { createProgress } from './progress.ts';
import { excludeOption } from './reconstruct.ts';
import { addSettingOptions } from './setting-options.ts';
import { printWarnings } from './summary.ts';
import { counted, formatDuration, printable } from './terminal-text.ts';

interface SequenceOptions extends OutputOptions {
  readonly out: string;
  readonly window?: string;
  readonly fps?: string;
  readonly stabilise?: boolean;
  readonly data: boolean;
  readonly channel?: string;
}

const MOST_SHOTS_LISTED = 6;

/** What these settings mean here, where it is not what they mean for one picture. */
const DESCRIPTIONS: Readonly<Record<string, string>> = {
  '--frames':
    'The frames that get a result, such as 1-200, 1.0s-1.6s or 0:05-0:06. Their neighbours are read as needed.',
  '--reference': 'With --stabilise, the frame whose view is held: a file name, a number from 1, or a time.',
  '--roi': 'Reconstruct only the region X,Y,W,H of each frame, or of the view that is held.',
  '--channel': 'Which channel to read from a file that has several, from 1. With all, every one goes into the TIFFs.',
  '--keep': 'Use only the sharpest frames of each window: a number, or a share such as 50%.',
};

function numberIn(word: string | undefined): unknown {
  return word?.trim() && Number.isFinite(Number(word)) ? Number(word) : word;
}

function shotLine({ first, last, blurSigma, resolution }: ShotReport): string {
  const figures = [
    ...(blurSigma === null ? [] : [`blur ${blurSigma.toFixed(2)} px`]),
    ...(resolution ? [`detail down to a period of ${resolution.period.toFixed(2)} frame pixels`] : []),
  ];
  return `${first === last ? `Frame ${first} is` : `Frames ${first}-${last} are`} one shot${figures.length > 0 ? ': ' : ''}${figures.join(', ')}.`;
}

function printSummary({ width, height, frames, shots, video, notes, settings }: SequenceReport, folder: string): void {
  const pace = video?.fps
    ? `at ${video.fps} frames a second`
    : `with the source's timing${video?.hasSound ? ' and sound' : ''}`;
  const lines = [
    `Reconstructed ${counted(frames.length, 'frame')} of ${width}×${height} pixels in ${formatDuration(process.uptime())}.`,
    ...shots.slice(0, MOST_SHOTS_LISTED).map(shotLine),
    ...(shots.length > MOST_SHOTS_LISTED ? [`report.json has all ${shots.length} shots.`] : []),
    ...notes,
    `The clip is video.mp4, ${pace}${settings.data ? ', and its values and their uncertainty are mean.tif and std.tif' : ''}, in ${folder}`,
  ];
  process.stdout.write(`${lines.map(printable).join('\n')}\n`);
}

async function sequence(inputs: string[], options: SequenceOptions): Promise<void> {
  const { out, force, quiet } = options;
  const allChannels = options.channel === 'all';
  const given = { ...options, window: numberIn(options.window), fps: numberIn(options.fps) };
  const own = resolveSequenceSettings(given, (name) => `--${name}`);
  const {
    inputs: paths,
    settings,
    choices,
    typedChoices,
  } = await readInvocation(inputs, allChannels ? { ...options, channel: undefined } : options);
  const exclude = [...(choices?.excluded.map(({ name }) => name) ?? []), ...(typedChoices?.exclude ?? [])];
  const { reconstructSequence } = await import('../engine/sequence/reconstruct-sequence.ts');
  const { UNFINISHED } = await import('../formats/sequence/sequence-folder.ts');
  const progress = createProgress({ quiet });
  const tell = (text: string): void => {
    progress.finish();
    if (!quiet) process.stderr.write(`${printable(text)}\n`);
  };
  let [finished, total] = [0, 0];
  const frames = reconstructSequence(
    { input: { paths }, settings, sequence: own, exclude, allChannels },
    {
      destination: { folder: out, force },
      signal: interruptSignal(),
      onProgress: progress.update,
      onPlan({ frames }, resumedFrames) {
        [finished, total] = [resumedFrames, frames.length];
        if (finished > 0) tell(`Going on from an earlier run, which finished ${finished} of the ${total} frames.`);
      },
    },
  );
  try {
    let step = await frames.next();
    for (; !step.done; step = await frames.next()) finished++;
    progress.finish();
    printWarnings(step.value);
    if (options.json) printJson(step.value);
    else if (!quiet) printSummary(step.value, out);
  } catch (error) {
    if (finished > 0)
      tell(
        `${finished} of the ${total} frames are kept in ${join(out, UNFINISHED)}. The same command goes on from them.`,
      );
    throw error;
  } finally {
    progress.finish();
  }
}

export function addSequenceCommand(program: Command): void {
  const { window, stabilise, fps } = sequenceSchema.shape;
  const command = program
    .command('sequence')
    .description('Make every frame of a clip or a time-lapse sharper, each from its neighbours.')
    .argument('<input...>', 'One video or multi-frame file, image files, a folder of them, or a project.')
    .requiredOption('-o, --out <dir>', 'The folder for the results. An interrupted run goes on from what is there.')
    .option('--window <n>', `${window.description} (default: ${window.parse(undefined)})`)
    .option('--stabilise', stabilise.description)
    .option('--fps <n>', fps.description)
    .option('--no-data', 'Leave out mean.tif and std.tif.')
    .action(sequence);
  addSettingOptions(addOutputOptions(command)).addOption(excludeOption());
  for (const option of command.options) option.description = DESCRIPTIONS[option.long ?? ''] ?? option.description;
}
