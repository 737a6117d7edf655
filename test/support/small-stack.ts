import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import sharp from 'sharp';
import { createRandom } from '../../src-core/sampling/random.ts';

export const SHIFTS = [
  [0, 0],
  [0.5, 0.1],
  [-0.1, 0.5],
  [0.45, -0.55],
];

/** A scene that is known at every position, in the reference frame's pixels. */
export const scene = (x, y) =>
  128 + 35 * Math.sin(0.5 * x + 0.02 * y * y) + 30 * Math.cos(0.31 * y + 0.012 * x * x) + 25 * Math.sin(0.013 * x * y);

/** The scene as a pixel sees it: averaged over a spread like that of the pixel's area and a little optical blur. */
function seen(x, y) {
  const offsets = [-0.5, 0, 0.5];
  return offsets.flatMap((dy) => offsets.map((dx) => scene(x + dx, y + dy))).reduce((sum, value) => sum + value) / 9;
}

export function smallFrames(width = 40, height = 32) {
  const random = createRandom(5);
  return SHIFTS.map(([dx, dy]) => ({
    width,
    height,
    data: Uint8Array.from({ length: width * height }, (_, index) =>
      Math.round(seen((index % width) + dx, Math.floor(index / width) + dy) + random.normal()),
    ),
  }));
}

/** Writes frame-1.png to frame-4.png. */
export async function writeSmallStack(folder) {
  await mkdir(folder, { recursive: true });
  for (const [index, { width, height, data }] of smallFrames().entries()) {
    await sharp(data, { raw: { width, height, channels: 1 } })
      .toColourspace('b-w')
      .toFile(join(folder, `frame-${index + 1}.png`));
  }
  return folder;
}

/** The optical blur of `seen`, and the prior that suits so smooth a scene. */
export const TRUE_MODEL = { psf: 'gaussian:0.29', prior: 'laplacian' };

/** What bicubic enlargement of one frame achieves. */
export const BICUBIC_ERROR = 2.04;

/** The rms difference of a 2× result from the scene, away from the borders. */
export function errorFromScene({ width, height, data }) {
  let sum = 0;
  for (let y = 8; y < height - 8; y++) {
    for (let x = 8; x < width - 8; x++) sum += (data[y * width + x] - scene((x - 0.5) / 2, (y - 0.5) / 2)) ** 2;
  }
  return Math.sqrt(sum / ((width - 16) * (height - 16)));
}
