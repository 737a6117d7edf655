// Phase One's backs store a black for each row and column, and corrections for the sensor's parts. LibRaw applies those
// only when it makes a picture, so it is asked for one that is neither demosaiced nor scaled.

import { Unreadable } from '../../file-errors.ts';
import { visibleArea } from './layout.ts';
import { AS_STORED, runLibRaw, UNDECODABLE } from './libraw.ts';
import type { LibRawAnswer, LibRawFacts } from './libraw-thread.ts';

/** A picture takes 14 bytes a pixel of the decoder's 2 GiB, so a larger sensor is made in bands. */
const MOST_PIXELS_AT_ONCE = 60_000_000;

/** As if the file held its corrected samples, with black at 0. */
export async function unpackPhaseOne(
  path: string,
  facts: LibRawFacts,
  signal?: AbortSignal,
  mostPixels: number = MOST_PIXELS_AT_ONCE,
): Promise<LibRawAnswer> {
  const { x: left, y: top, width, height } = visibleArea(facts);
  const data = new Uint16Array(facts.raw_width * facts.raw_height);
  const rows = 2 * Math.ceil(mostPixels / width / 2);
  for (let first = 0; ; first += rows) {
    const cropbox = [0, first, width, Math.min(rows, height - first)];
    const settings = { ...AS_STORED, outputColor: 0, noAutoScale: true, noInterpolation: true, cropbox };
    const answer = await runLibRaw({ path, wanted: 'picture', settings }, signal);
    const { pixels, pictureWhite: maximum = 0 } = answer;
    if (pixels?.width !== width || pixels.height !== cropbox[3]) throw new Unreadable(UNDECODABLE);
    const channels = pixels.data.length / (width * pixels.height);
    for (let y = 0, from = 0; y < pixels.height; y++) {
      // All but one of a pixel's colours are zero.
      for (let x = 0, to = (top + first + y) * facts.raw_width + left; x < width; x++, to++)
        for (let channel = 0; channel < channels; channel++) data[to] += pixels.data[from++];
    }
    if (first + rows < height) continue;
    return {
      ...answer,
      facts: { ...facts, color_data: { ...facts.color_data, black: 0, maximum } },
      blacks: new Uint32Array(answer.blacks.length),
      pixels: { width: facts.raw_width, height: facts.raw_height, data },
    };
  }
}
