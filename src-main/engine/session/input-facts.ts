// What the inputs hold beyond the frames that were read.

import { listInputFiles } from '../../formats/open-stack.ts';
import { countChannels } from '../../formats/readers/detect.ts';

/** A fault here is left for the reading itself to report. */
export function channelsOffered(inputs: readonly string[]): Promise<number> {
  return listInputFiles(inputs)
    .then(([first]) => countChannels(first))
    .catch(() => 1);
}
