import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { stretchedLook, surveyPixels } from '../../src-core/image/automatic-look.ts';
import type { Look } from '../../src-core/image/look.ts';
import type { Picture } from '../../src-core/image/picture.ts';
import type { Stack } from '../../src-core/image/stack.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
import { quantile } from '../../src-core/numeric/statistics.ts';
import type { Report } from '../../src-core/report/result.ts';
import { resolveSettings } from '../../src-core/settings/settings.ts';
import { encodeShown } from '../engine/preview/shown-picture.ts';
import { writeAtomically } from '../formats/atomic-file.ts';
import { openStack } from '../formats/open-stack.ts';
import { checkNotAnInput } from '../formats/output-folder.ts';
import { readPicture } from '../formats/read-picture.ts';
import { openSource } from '../formats/readers/detect.ts';
import { hasResults, hasSequence, RESULT_FILES } from '../formats/result-names.ts';
import { interruptSignal } from './interruption.ts';
import { readInvocation } from './invocation.ts';

export interface PictureOptions extends Partial<Omit<Look, 'low' | 'high'>> {
  readonly out: string;
  readonly stretch?: boolean;
  readonly black?: number;
  readonly white?: number;
  readonly scaleBar?: number;
  readonly before?: readonly string[];
  readonly force?: boolean;
}

function plainLook(mean: Picture, linear?: boolean): Look {
  const values = surveyPixels(mean).data.filter(Number.isFinite);
  const [low, high] = linear ? [0, 1] : [quantile(values, 0.001), quantile(values, 0.9995)];
  return { low, high: high > low ? high : low + 1, gamma: 1, linear };
}

function lookFrom(mean: Picture, options: PictureOptions): Look {
  const base = options.stretch ? stretchedLook(mean, options.balance) : plainLook(mean, options.linear);
  const { black: low = base.low, white: high = base.high, gamma = 1, saturation } = options;
  if (low === high) throw new InputError(`Black and white cannot both be ${low}.`);
  const { midtone = base.midtone, balance = base.balance } = options;
  return { ...base, low, high, gamma, midtone, balance, saturation };
}

async function framesOf(paths: readonly string[], { settings, allChannels }: Report, out: string): Promise<Stack> {
  const { inputs } = await readInvocation(paths, {});
  await checkNotAnInput(out, inputs);
  const channel = allChannels?.guide ?? settings.channel;
  return openStack(inputs, { ...resolveSettings(), ...settings, channel }, { signal: interruptSignal() });
}

export async function writePictureFile(folder: string, options: PictureOptions): Promise<void> {
  const { out, force, scaleBar } = options;
  const format = /\.jpe?g$/i.test(out) ? 'jpeg' : /\.png$/i.test(out) ? 'png' : null;
  if (!format) throw new InputError(`Cannot write ${out}: its name must end in .jpg or .png.`);
  if (!(await hasResults(folder))) throw new InputError(`${folder} is not a folder that reconstruct wrote.`);
  if (await hasSequence(folder)) throw new InputError(`${folder} holds a sequence, whose picture is its video.mp4.`);
  if (RESULT_FILES.some((name) => resolve(folder, name) === resolve(out))) {
    throw new InputError(`Cannot write ${out}: that name belongs to the result, so choose another.`);
  }
  if (!force && existsSync(out))
    throw new InputError(`${out} exists: choose another name, or replace it with --force.`);
  const report: Report = JSON.parse(await readFile(join(folder, 'report.json'), 'utf8'));
  const path = join(folder, 'mean.tif');
  // Of several channels, the pictures show the one that gave the motion.
  const choice = { channel: report.allChannels?.guide };
  const mean = await readPicture(path, choice);
  const colourProfile = options.linear ? undefined : (await openSource(path, choice)).metadata?.colourProfile;
  const look = lookFrom(mean, options);
  const before = options.before && (await framesOf(options.before, report, out));
  await writeAtomically(out, encodeShown(format, { mean, report, look, before, scaleBar, colourProfile }));
}
