import type { Command } from 'commander';
import { notesOf } from '../../src-core/image/provenance.ts';
import { type Frame, PixelFlag, type Stack } from '../../src-core/image/stack.ts';
import { formatTime } from '../../src-core/settings/times.ts';
import { interruptSignal } from './interruption.ts';
import { readInvocation } from './invocation.ts';
import { printJson } from './output-options.ts';
import { createProgress } from './progress.ts';
import { addSettingOptions } from './setting-options.ts';
import { leftOutLines } from './summary.ts';
import { counted, printable } from './terminal-text.ts';

interface FrameFacts extends Pick<Frame, 'name' | 'number' | 'time' | 'width' | 'height' | 'channels' | 'bits'> {
  readonly mosaic: string | null;
  /** Over every channel of the pixels that are not missing. Null when all are. */
  readonly min: number | null;
  readonly max: number | null;
  readonly mean: number | null;
  /** The share of samples that are masked, transparent or not numbers. */
  readonly missing: number;
}

function factsOf({ name, number, time, width, height, channels, bits, mosaic, samples, flags }: Frame): FrameFacts {
  let [min, max, sum, count] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0, 0];
  for (let at = 0; at < samples.length; at++) {
    const value = samples[at];
    if (!Number.isFinite(value) || flags?.[Math.floor(at / channels)] === PixelFlag.missing) continue;
    if (value < min) min = value;
    if (value > max) max = value;
    sum += value;
    count++;
  }
  const values = count > 0 ? { min, max, mean: sum / count } : { min: null, max: null, mean: null };
  const missing = 1 - count / samples.length;
  return { name, number, time, width, height, channels, bits, mosaic: mosaic ?? null, ...values, missing };
}

function figure(value: number | null): string {
  return value === null ? '-' : String(Number(value.toPrecision(5)));
}

function describe(stack: Stack): string[] {
  const { name, frames, leftOut, metadata } = stack;
  const [{ width, height, channels, bits, mosaic }] = frames;
  const kind = mosaic ? `Bayer mosaic (${mosaic})` : channels === 3 ? 'colour' : 'grey';
  const isTimed = frames.some(({ time }) => time !== undefined);
  const rows = [
    ['frame', ...(isTimed ? ['time'] : []), 'min', 'max', 'mean', 'missing', 'name'],
    ...frames
      .map(factsOf)
      .map((facts) => [
        String(facts.number),
        ...(isTimed ? [facts.time === undefined ? '-' : formatTime(facts.time)] : []),
        ...[facts.min, facts.max, facts.mean].map(figure),
        `${(100 * facts.missing).toFixed(1)}%`,
        facts.name,
      ]),
  ];
  const widths = rows[0].slice(0, -1).map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const reasons = leftOutLines(leftOut);
  return [
    `${name}: ${counted(frames.length, 'frame')} of ${width}×${height} pixels, ${bits}-bit ${kind}.`,
    ...(metadata.pixelSize ? [`A pixel is ${metadata.pixelSize.map(figure).join(' × ')} µm.`] : []),
    ...(metadata.startTime ? [`Times count from ${metadata.startTime}.`] : []),
    ...(metadata.colourProfile ? ['It has a colour profile.'] : []),
    ...notesOf(stack),
    '',
    ...rows.map((row) => row.map((cell, column) => cell.padStart(widths[column] ?? 0)).join('  ')),
    ...(reasons.length > 0 ? ['', ...reasons] : []),
  ];
}

async function inspect(paths: string[], options: { json?: boolean }): Promise<void> {
  const { inputs, settings } = await readInvocation(paths, options);
  const { openStack } = await import('../formats/open-stack.ts');
  const progress = createProgress({ quiet: !process.stderr.isTTY });
  const stack = await openStack(inputs, settings, {
    signal: interruptSignal(),
    onProgress: (done, total) => progress.update({ stage: 'reading', done, total }),
  }).finally(progress.finish);
  const { frames, leftOut, warnings, metadata } = stack;
  for (const warning of warnings) process.stderr.write(`Warning: ${printable(warning)}\n`);
  const notes = notesOf(stack).length > 0 ? notesOf(stack) : undefined;
  if (options.json)
    printJson({
      frames: frames.map(factsOf),
      leftOut,
      pixelSize: metadata.pixelSize ?? null,
      startTime: metadata.startTime,
      notes,
      warnings,
    });
  else process.stdout.write(`${describe(stack).map(printable).join('\n')}\n`);
}

export function addInspectCommand(program: Command): void {
  const command = program
    .command('inspect')
    .description('Show what is read from the input, without reconstructing.')
    .argument('<input...>', 'Image files, a folder of them, one video or multi-frame file, or a project.')
    .option('--json', 'Print it as JSON.')
    .action(inspect);
  addSettingOptions(command, [
    'frames',
    'keep',
    'reference',
    'roi',
    'channel',
    'plane',
    'masks',
    'dark',
    'flat',
    'bias',
    'bayer',
    'shifts',
  ]);
}
