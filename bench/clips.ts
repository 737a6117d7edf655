import { readdir } from 'node:fs/promises';
import { basename, join, parse } from 'node:path';
import type { Picture } from '../src-core/image/picture.ts';
import { cropPicture, enlargeBicubic, toGrey } from '../src-core/image/resample.ts';
import type { Frame } from '../src-core/image/stack.ts';
import { InputError } from '../src-core/numeric/input-error.ts';
import { clamp, median, sumOf } from '../src-core/numeric/statistics.ts';
import { regionOf } from '../src-core/register/job.ts';
import type { SequenceReport } from '../src-core/sequence/sequence-report.ts';
import { resolveSettings } from '../src-core/settings/settings.ts';
import { psnr, rmsError } from '../src-core/simulation/measures.ts';
import { openStack } from '../src-main/formats/open-stack.ts';
import { readPicture } from '../src-main/formats/read-picture.ts';
import { type Bench, type Measurement, measure, reconstruct } from './command.ts';
import { generatedStack, shrunk } from './generated-stacks.ts';
import type { KnownStack } from './known-stack.ts';
import { percent, startTable } from './table.ts';

type Clip = Measurement<SequenceReport>;

/** Papers on video score BT.601's Y, which spans 219 of the 255 levels. */
const LUMA_PEAK = (255 * 255) / 219;
const SHORT_CLIP = { frames: 20, width: 160, height: 120, channels: 1 } as const;

function sequence(bench: Bench, input: string, options: readonly string[] = []): Clip {
  return measure<SequenceReport>(bench, ['sequence', input, ...options], 'sequence');
}

/** Each frame, as any reader of the files would get it. */
async function readMeans({ folder, report }: Clip): Promise<Picture[]> {
  const { width, height, channels } = report;
  const colours: (readonly Frame[])[] = [];
  for (let channel = 1; channel <= channels; channel++)
    colours.push((await openStack([join(folder, 'mean.tif')], resolveSettings({ channel }))).frames);
  return report.frames.map((_, frame) => {
    const data = new Float32Array(width * height * channels).map(
      (_, at) => colours[at % channels][frame].samples[Math.floor(at / channels)],
    );
    return { width, height, channels, data };
  });
}

async function readBicubics(input: string, { frames, settings }: SequenceReport): Promise<Picture[]> {
  const range = `${frames[0].number}-${frames[frames.length - 1].number}`;
  const stack = await openStack([input], resolveSettings({ frames: range, keep: '100%' }));
  const { x, y, width, height } = regionOf({ stack, settings });
  const { scale } = settings;
  const region = { x: scale * x, y: scale * y, width: scale * width, height: scale * height };
  return stack.frames.map((frame) => cropPicture(enlargeBicubic(frame, scale), region));
}

const luma = (picture: Picture): Picture =>
  toGrey({ ...picture, data: picture.data.map((value) => clamp(value, 0, 255)) });

async function scoreClip(bench: Bench, stack: KnownStack, truths: readonly string[]): Promise<void> {
  const names = (await openStack([stack.frames], resolveSettings())).frames.map(({ name }) => parse(name).name);
  const numbers = truths.map((file) => names.indexOf(parse(file).name) + 1);
  const range = `${Math.min(...numbers)}-${Math.max(...numbers)}`;
  const clip = sequence(bench, stack.frames, ['--frames', range, '--scale', String(stack.scale)]);
  const [means, bicubics] = [await readMeans(clip), await readBicubics(stack.frames, clip.report)];
  const row = startTable(`${stack.name} as a clip, in dB on luma`, ['frame', 'bicubic', 'result', 'gain']);
  const gains: number[] = [];
  for (const [index, { name, number }] of clip.report.frames.entries()) {
    if (!numbers.includes(number)) continue;
    const truth = luma(await readPicture(join(stack.folder, 'truths', truths[numbers.indexOf(number)])));
    const [before, after] = [bicubics[index], means[index]].map((picture) => psnr(luma(picture), truth, LUMA_PEAK));
    gains.push(after - before);
    row(name, before.toFixed(2), after.toFixed(2), (after - before).toFixed(2));
  }
  row('mean (target 3)', '', '', (sumOf(gains, Number) / gains.length).toFixed(2));

  const middle = ['--reference', String(median(numbers))];
  const each = clip.processorSeconds / clip.report.frames.length;
  const cost = startTable('What a frame costs', [
    'run'.padEnd(42),
    'processor seconds',
    "a frame's share (target 0.6)",
  ]);
  cost('one frame of the sequence, all included', each.toFixed(1));
  const { processorSeconds } = reconstruct(bench, stack, middle);
  cost(
    `a separate run on all ${names.length} frames`,
    processorSeconds.toFixed(1),
    (each / processorSeconds).toFixed(2),
  );
}

/** Each stack in DIR that has the true frames of a clip in truths/, under its frames' names. */
export async function clipSuite(bench: Bench): Promise<void> {
  const listed = await Promise.all(bench.stacks.map(({ folder }) => readdir(join(folder, 'truths')).catch(() => [])));
  if (listed.every(({ length }) => length === 0)) console.log('\nThe clip suite needs a DIR with frames/ and truths/.');
  for (const [index, truths] of listed.entries())
    if (truths.length > 0 && !bench.prepare) await scoreClip(bench, bench.stacks[index], truths);
}

export async function lengthSuite(bench: Bench): Promise<void> {
  const shape = shrunk(bench, SHORT_CLIP);
  const stacks = [
    await generatedStack(bench, shape),
    await generatedStack(bench, { ...shape, frames: 10 * shape.frames }),
  ];
  if (bench.prepare) return;
  const row = startTable('A clip ten times as long', [
    'frames × size',
    'processor seconds',
    'ratio (target 11)',
    'MB',
    'ratio (target 1.2)',
  ]);
  let short: Clip | undefined;
  for (const { name, frames } of stacks) {
    const clip = sequence(bench, frames);
    short ??= clip;
    const [time, memory] = [clip.processorSeconds / short.processorSeconds, clip.megabytes / short.megabytes];
    row(name, clip.processorSeconds.toFixed(1), time.toFixed(2), clip.megabytes.toFixed(0), memory.toFixed(2));
  }
}

const brightnessOf = ({ data }: Picture): number => data.reduce((sum, value) => sum + value, 0) / data.length;

/** The rms step over one frame pixel. */
function detailOf({ width, data }: Picture, step: number): number {
  let sum = 0;
  for (let at = step * width; at < data.length; at++)
    if (at % width >= step) sum += (data[at] - data[at - step]) ** 2 + (data[at] - data[at - step * width]) ** 2;
  return Math.sqrt(sum / data.length);
}

/** Flicker is a change in the result that its frame does not have, so each figure is taken against the frame's own. */
export async function flickerSuite(bench: Bench): Promise<void> {
  const still = await generatedStack(bench, { ...shrunk(bench, SHORT_CLIP), trouble: 'still' });
  if (bench.prepare) return;
  const row = startTable('Flicker, from one frame to the next', [
    'clip',
    'brightness: median, worst',
    'detail: median, worst',
    "rms change, over bicubic's",
  ]);
  for (const input of [still.frames, ...(bench.clip ?? [])]) {
    const [path, ...options] = input === still.frames ? [input] : input.split(/\s+(?=--)/);
    const clip = sequence(
      bench,
      path,
      options.flatMap((option) => option.split(/\s+/)),
    );
    const { scale, stabilise } = clip.report.settings;
    if (stabilise)
      throw new InputError('Flicker is measured against each frame in its own view: leave out --stabilise.');
    const [means, bicubics] = [await readMeans(clip), await readBicubics(path, clip.report)].map((all) =>
      all.map(toGrey),
    );
    const jumps = (figure: (picture: Picture) => number): string => {
      const ratios = means.map((mean, index) => figure(mean) / figure(bicubics[index]));
      const steps = ratios.slice(1).map((ratio, index) => Math.abs(ratio / ratios[index] - 1));
      return `${percent(median(steps))}, ${percent(Math.max(...steps))}`;
    };
    const change = (pictures: readonly Picture[]): number =>
      sumOf(pictures.slice(1), (picture, index) => rmsError(picture, pictures[index]));
    const name = input === still.frames ? 'a still camera' : basename(path);
    row(
      name,
      jumps(brightnessOf),
      jumps((picture) => detailOf(picture, scale)),
      (change(means) / change(bicubics)).toFixed(2),
    );
  }
}
