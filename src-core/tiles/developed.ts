// The engine works on a camera's balanced colours. What it shows of them is developed.

import { type Development, develop } from '../image/development.ts';
import type { Picture } from '../image/picture.ts';
import type { Scene } from './scene.ts';

export function developmentOf({ exposures, reference }: Scene): Development | undefined {
  return exposures[reference].frame.development;
}

/** The engine's unit of value, in the result's units. */
export function resultUnit(scene: Scene): number {
  return scene.units.unit / (developmentOf(scene)?.white ?? 1);
}

/** For each of the result's colours, each of the frames' colours' share in it. */
export function resultShares(scene: Scene): number[][] {
  const colours = scene.colours.toOutput;
  const { white = 1, toSrgb } = developmentOf(scene) ?? {};
  return colours.map((_, to) => colours.map((_, from) => (toSrgb?.[to][from] ?? Number(to === from)) / white));
}

/** Turns a picture in the frames' colours into the result's, in place. Only camera RAW changes. */
export function developResult(scene: Scene, picture: Picture): void {
  const development = developmentOf(scene);
  if (development) develop(picture, development, 1 / Math.min(1, ...scene.exposures.map(({ gain }) => gain)));
}

/** Copies a picture into a larger one. */
export function paste(
  { width, height, channels, data }: Picture,
  whole: Picture,
  { x, y }: { x: number; y: number },
): void {
  for (let row = 0; row < height; row++) {
    const line = data.subarray(row * width * channels, (row + 1) * width * channels);
    whole.data.set(line, ((y + row) * whole.width + x) * channels);
  }
}

/** Room for a region of the result, on this thread alone. */
export function scratchPicture(scene: Scene, { width, height }: { width: number; height: number }): Picture {
  const channels = scene.colours.toOutput.length === 1 ? 1 : 3;
  return { width, height, channels, data: new Float32Array(width * height * channels) };
}
