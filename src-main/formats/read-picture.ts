import { stat } from 'node:fs/promises';
import { createPicture, type Picture } from '../../src-core/image/picture.ts';
import { CUT_OFF, cannotRead, Unreadable } from './file-errors.ts';
import { isGreyStoredAsColour, oneChannel, type Raster } from './raster.ts';
import { openSource } from './readers/detect.ts';
import type { AxisChoice } from './readers/frame-source.ts';

async function readFirstFrame(path: string, choice: AxisChoice): Promise<Raster> {
  if (!(await stat(path)).isFile()) throw new Unreadable('it is not an image file');
  for await (const raster of (await openSource(path, choice)).read([0])) {
    if (raster instanceof Unreadable) throw raster;
    return raster;
  }
  throw new Unreadable(CUT_OFF);
}

/** The first image of a file in any readable format, upright and in its own units. */
export async function readPicture(path: string, choice: AxisChoice = {}): Promise<Picture> {
  const raster = await readFirstFrame(path, choice).catch((error) => {
    throw cannotRead(path, error);
  });
  // Float files are results, which must come back in the shape that they were saved in.
  const isGrey = raster.bits <= 16 && isGreyStoredAsColour(raster);
  const { width, height, channels, samples } = isGrey ? oneChannel(raster, 0) : raster;
  const picture = createPicture(width, height, channels);
  picture.data.set(samples);
  return picture;
}
