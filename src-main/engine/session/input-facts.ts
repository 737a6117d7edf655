// What the inputs hold beyond the frames that were read.

import { listInputFiles } from '../../formats/open-stack.ts';
import { countChannels } from '../../formats/readers/detect.ts';
import { catalogue } from '../../formats/stack/catalogue.ts';
import { findInputFiles } from '../../formats/stack/input-files.ts';
import { sortNight } from '../../formats/stack/night.ts';
import type { Recipe } from '../../protocol/state.ts';

/** A fault here is left for the reading itself to report. */
export function channelsOffered(inputs: readonly string[]): Promise<number> {
  return listInputFiles(inputs)
    .then(([first]) => countChannels(first))
    .catch(() => 1);
}

/** A long video's stack lists only the frames that were chosen. */
export async function countFrames({ inputs, settings }: Recipe): Promise<number> {
  const { lights } = await sortNight((await findInputFiles(inputs)).files, settings);
  return (await catalogue(lights, settings)).length;
}
