// A picture of a star or a bead, made into a blur.

import { stat } from 'node:fs/promises';
import { createPicture, type Picture } from '../../../src-core/image/picture.ts';
import { InputError } from '../../../src-core/numeric/input-error.ts';
import { quantile } from '../../../src-core/numeric/statistics.ts';
import type { Settings } from '../../../src-core/settings/settings.ts';
import { parseBlur } from '../../../src-core/settings/values.ts';
import { readPicture } from '../read-picture.ts';

/** A smaller picture may be all spot, with no ground to measure. */
const LEAST_SIDE_WITH_GROUND = 13;
/** A larger picture whose border is lit is not of a blur. */
const MOST_SIDE_WITHOUT_GROUND = 32;

function greyOf({ width, height, channels, data }: Picture): Picture {
  const grey = createPicture(width, height, 1);
  data.forEach((value, at) => {
    if (Number.isFinite(value)) grey.data[Math.floor(at / channels)] += value;
  });
  return grey;
}

/** How many pixels lie between this one and the nearest border. */
function depthOf({ width, height }: Picture, at: number): number {
  const [x, y] = [at % width, Math.floor(at / width)];
  return Math.min(x, y, width - 1 - x, height - 1 - y);
}

function ringOf(picture: Picture, depth: number): Float32Array {
  return picture.data.filter((_, at) => depthOf(picture, at) === depth);
}

function peakOf({ data }: Picture): number {
  return data.reduce((most, value) => Math.max(most, value), Number.NEGATIVE_INFINITY);
}

/** A camera's offset and noise, summed over the whole picture, would outweigh the spot. */
function withoutGround(picture: Picture): Picture {
  const side = Math.min(picture.width, picture.height);
  if (side < LEAST_SIDE_WITH_GROUND) return picture;
  const border = ringOf(picture, 0);
  const ground = quantile(border, 0.5);
  const noise = (quantile(border, 0.84) - quantile(border, 0.16)) / 2;
  const height = peakOf(picture) - ground;
  // The skirt of a wide blur also lights the border, but it slopes.
  const slope = quantile(ringOf(picture, Math.ceil(side / 8)), 0.5) - ground;
  if (height <= 10 * noise || Math.abs(slope) > 0.75 * noise + 1e-4 * height) return picture;
  const lifted = picture.data.map((value) => value - ground);
  const spotDepth = lifted.reduce(
    (least, value, at) => (Math.abs(value) > 5 * noise ? Math.min(least, depthOf(picture, at)) : least),
    side,
  );
  return { ...picture, data: lifted.map((value, at) => (depthOf(picture, at) >= spotDepth - 1 ? value : 0)) };
}

function hasLitBorder(picture: Picture): boolean {
  return quantile(ringOf(picture, 0), 0.75) > 0.1 * peakOf(picture);
}

/** The blur that the psf setting names, in one channel that sums to 1. */
export async function readMeasuredBlur({ psf, channel, plane }: Settings): Promise<Picture | undefined> {
  const choice = parseBlur(psf);
  if (choice.kind !== 'file') return undefined;
  if (!(await stat(choice.path).catch(() => null))) {
    throw new InputError(`The blur ${psf} is not auto, a shape such as gaussian:S, or an image file that exists.`);
  }
  const blur = withoutGround(greyOf(await readPicture(choice.path, { channel, plane })));
  const total = blur.data.reduce((sum, value) => sum + value, 0);
  const refusal = (fault: string): InputError =>
    new InputError(`The blur in ${psf} ${fault}; it must be a bright spot on a dark, even ground.`);
  if (!(total > 0)) throw refusal('is black');
  if (Math.min(blur.width, blur.height) > MOST_SIDE_WITHOUT_GROUND && hasLitBorder(blur)) {
    throw refusal('fills the whole picture');
  }
  return { ...blur, data: blur.data.map((value) => value / total) };
}
