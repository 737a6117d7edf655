import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Picture } from '../../src-core/image/picture.ts';
import { enlargeBicubic } from '../../src-core/image/resample.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { EXAMPLE_SCALE, simulateExample } from '../../src-core/simulation/example.ts';
import { coverage, psnr } from '../../src-core/simulation/measures.ts';
import { reconstructStack } from '../engine/reconstruct-stack.ts';
import { checkOutputFolder } from '../formats/output-folder.ts';
import { writeResults } from '../formats/results.ts';
import { checkSimulationFolder, writeSimulation } from '../formats/simulation-folder.ts';
import { writePicture } from '../formats/write-picture.ts';
import { interruptSignal } from './interruption.ts';
import { type OutputOptions, printJson } from './output-options.ts';
import { createProgress } from './progress.ts';
import { settingsFromOptions } from './setting-options.ts';
import { printWarnings } from './summary.ts';
import { printable } from './terminal-text.ts';

export interface DemoOptions extends OutputOptions {
  readonly out?: string;
}

const DEFAULT_FOLDER = join('out', 'demo');

function oneAboveTheOther(upper: Picture, lower: Picture): Picture {
  const data = new Float32Array(upper.data.length + lower.data.length);
  data.set(upper.data);
  data.set(lower.data, upper.data.length);
  return { ...upper, height: upper.height + lower.height, data };
}

export async function runDemo(options: DemoOptions): Promise<void> {
  const { out = DEFAULT_FOLDER, quiet } = options;
  const comparison = join(out, 'comparison.png');
  const force = options.force || (options.out === undefined && existsSync(comparison));
  const settings = settingsFromOptions(options, { scale: EXAMPLE_SCALE });
  await checkOutputFolder(out, { force, inputs: [] });
  await checkSimulationFolder(out, force);
  if (!force && existsSync(comparison)) {
    throw new InputError(`${out} already holds comparison.png: choose another folder, or replace it with --force.`);
  }

  const simulation = simulateExample();
  const { truth } = simulation;
  // The report names the frames as their files, so that `picture --before` finds the reference among them.
  const frames = simulation.stack.frames.map((frame) => ({ ...frame, name: `${frame.name}.png` }));
  const stack = { ...simulation.stack, frames };
  const progress = createProgress({ quiet });
  const signal = interruptSignal();
  const result = await reconstructStack(stack, settings, {
    signal,
    onEvent: progress.onEvent,
  }).finally(progress.finish);
  const bicubic = enlargeBicubic(frames[0], EXAMPLE_SCALE);
  await writePicture(comparison, oneAboveTheOther(bicubic, result.mean), { format: 'png', bits: 8 });
  await writeSimulation(out, simulation, { peak: 255, force });
  await writeResults(out, result, { stack, force, signal });

  const [before, after] = [psnr(bicubic, truth), psnr(result.mean, truth)];
  const held = coverage(result.mean, result.std, truth).all;
  printWarnings(result.report);
  if (options.json)
    return printJson({ bicubicPsnr: before, psnr: after, gain: after - before, coverage: held, folder: out });
  if (quiet) return;
  const [{ width, height }] = frames;
  const lines = [
    `From ${frames.length} simulated frames of ${width}×${height} pixels to ${truth.width}×${truth.height}, told only the scale:`,
    `  one frame, bicubic  ${before.toFixed(2)} dB`,
    `  Resolvent           ${after.toFixed(2)} dB, a gain of ${(after - before).toFixed(2)} dB`,
    `  Its 95% intervals hold the truth at ${(100 * held).toFixed(1)}% of the pixels.`,
    `Open ${comparison} to see the two, and std.png beside it for the uncertainty.`,
  ];
  process.stdout.write(`${lines.map(printable).join('\n')}\n`);
}
