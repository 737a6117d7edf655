// How many channels an input has, and how clearly each shows the scene.

import type { Settings } from '../../../src-core/settings/settings.ts';
import { chooseFrames } from '../../../src-core/settings/times.ts';
import { Unreadable } from '../file-errors.ts';
import type { Raster } from '../raster.ts';
import { openSource } from '../readers/detect.ts';
import { catalogue, isReadable, readEntries } from './catalogue.ts';
import { commonFolder, findInputFiles } from './input-files.ts';
import { chooseByName } from './named-axes.ts';
import { sortNight } from './night.ts';
import { labelOf } from './roles.ts';
import { withTimes } from './timeline.ts';

const FAR = 4;

/** Differences between neighbours, against those a few pixels apart: 1 for pure noise, and less for a scene. */
function noiseShareOf({ width, samples }: Raster): number {
  let [near, far] = [0, 0];
  for (let at = 0; at < samples.length; at++) {
    if ((at % width) + FAR >= width || !Number.isFinite(samples[at] + samples[at + 1] + samples[at + FAR])) continue;
    near += Math.abs(samples[at + 1] - samples[at]);
    far += Math.abs(samples[at + FAR] - samples[at]);
  }
  return far > 0 ? near / far : Number.MAX_VALUE;
}

/** The size of the input's axis of channels or bands, whether that is within its files or in their names. */
export async function countInputChannels(inputs: readonly string[]): Promise<number> {
  const { files } = await findInputFiles(inputs);
  const choice = { channel: 1, plane: 1, frames: '1-' };
  const named = await chooseByName(files, choice, async () =>
    Boolean((await labelOf(files[0].path, commonFolder(files.map(({ path }) => path)))).filter),
  );
  return named.channelCount ?? (await openSource(files[0].path, choice)).channelCount ?? 1;
}

/** One for each channel or band, from the first frame. Empty for grey or RGB frames. */
export async function noiseShares(
  inputs: readonly string[],
  settings: Settings,
  signal?: AbortSignal,
): Promise<number[]> {
  const { name, files } = await findInputFiles(inputs);
  const { lights } = await sortNight(files, settings, signal);
  const shares: number[] = [];
  for (let channel = 1, count = 1; channel <= count; channel++) {
    const entries = await catalogue(lights, { ...settings, channel }, signal);
    if (channel === 1) count = entries.find(isReadable)?.source.channelCount ?? 0;
    if (count === 0) break;
    const timed = (await withTimes(entries, { signal })).entries;
    const first = timed.length > 0 ? chooseFrames(settings.frames ?? '1-', timed, name).find(isReadable) : undefined;
    shares.push(Number.MAX_VALUE);
    await readEntries(first ? [first] : [], signal, (_, raster) => {
      if (!(raster instanceof Unreadable)) shares[channel - 1] = noiseShareOf(raster);
    });
  }
  return shares;
}
