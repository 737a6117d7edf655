import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Stack } from '../../src-core/image/stack.ts';
import { InputError } from '../../src-core/numeric/input-error.ts';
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
import { type LookOptions, lookFrom } from './picture-look.ts';

export interface PictureOptions extends LookOptions {
  readonly out: string;
  readonly scaleBar?: number;
  readonly before?: readonly string[];
  readonly force?: boolean;
}

async function framesOf(paths: readonly string[], { settings, allChannels }: Report, out: string): Promise<Stack> {
  const { inputs } = await readInvocation(paths, {});
  await checkNotAnInput(out, inputs);
  const channel = allChannels?.guide ?? settings.channel;
  return openStack(inputs, { ...resolveSettings(), ...settings, channel }, { signal: interruptSignal() });
}

export async function writePictureFile(folder: string, given: PictureOptions): Promise<void> {
  const options = { ...given, sharpen: given.sharpen ?? (given.sharpenScales ? 1 : 0) };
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
  // Only sharpening reads the deviation.
  const std = options.sharpen ? await readPicture(join(folder, 'std.tif'), choice) : mean;
  if (std.width !== mean.width || std.height !== mean.height) {
    throw new InputError(`${join(folder, 'std.tif')} is not the size of mean.tif, so it cannot guide the sharpening.`);
  }
  const look = lookFrom(mean, report, options);
  const colourProfile = look.linear ? undefined : (await openSource(path, choice)).metadata?.colourProfile;
  const before = options.before && (await framesOf(options.before, report, out));
  await writeAtomically(out, encodeShown(format, { mean, std, report, look, before, scaleBar, colourProfile }));
}
